duration: 2h
reporters: 3
reporting: {every: 1min}
harvest: {power: 2mW}
sink: {always_ready: true}
protocol: {name: aloha}
faults: [{at: 1min, kind: rtc_loss, nodes: [1]}]

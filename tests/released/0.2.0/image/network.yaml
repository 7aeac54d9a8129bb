duration: 20min
reporters: 3
reporting: {every: 1min}
hardware: {profile: silicon}
harvest: {power: 2mW}
sink: {always_ready: true, image: sink.bin}
nodes: [{ids: [1, 2], image: reporter.bin}]
protocol: {extensions: all}

# Under a root that had lost its flash, members with stale time refused newcomers for ever.
version: 1
name: chaos
seed: 258
duration: 3h
reporters: 20
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: jogging}
faults:
  - {at: 29.831s, kind: node_outage, nodes: [1-5, 7, 9-17], for: 641ms}
  - {at: 127.599s, kind: false_wakes, nodes: [18], rate: 20Hz, for: 228ms}
  - {at: 151.249s, kind: link_cut, links: [[2, 0], [2, 3], [2, 4], [2, 5], [2, 6], [2, 7], [2, 8], [2, 11], [2, 12], [2, 13], [2, 14], [2, 16], [2, 18], [2, 19]], for: 4.127s}
  - {at: 169.695s, kind: jamming, nodes: [1-6, 8-20], radio: wake, for: 200.437s}
  - {at: 229.863s, kind: storage_corruption, nodes: [1], area: both, bytes: 64}
  - {at: 229.863s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 262.018s, kind: sink_outage, for: 4.611s}
  - {at: 291.267s, kind: burst_loss, nodes: [14], burst: 2.566s, gap: 2.221s, loss: 0.97, for: 235.095s}
  - {at: 437.924s, kind: burst_loss, nodes: [1], burst: 441ms, gap: 713ms, loss: 0.97, for: 91.929s}
  - {at: 592.905s, kind: rtc_loss, nodes: [1]}

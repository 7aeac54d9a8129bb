# Under a root that had lost its flash, members with stale time refused newcomers for ever.
version: 1
name: chaos
seed: 272
duration: 3h
reporters: 33
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: stairs}
faults:
  - {at: 109.749s, kind: storage_corruption, nodes: [1], area: both, bytes: 64}
  - {at: 109.749s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 243.604s, kind: node_outage, nodes: [1-33], for: 9.25s}
  - {at: 413.374s, kind: partition, nodes: [7], for: 33.828s}
  - {at: 451.321s, kind: write_cut, nodes: [20]}
  - {at: 519.128s, kind: false_wakes, nodes: [0, 1, 3, 4, 6, 8-11, 13, 14, 16, 17, 19-33], rate: 11Hz, for: 31.499s}

# Under a root that had lost its flash, members with stale time refused newcomers for ever.
version: 1
name: chaos
seed: 53
duration: 3h
reporters: 39
hardware: {rtc_capacitance: 10uF}
medium: {loss: 0.05}
faults:
  - {at: 55.751s, kind: dimming, nodes: [30], factor: 0.14, for: 14.854s}
  - {at: 232.777s, kind: dimming, nodes: [0-39], factor: 0.33, for: 56.762s}
  - {at: 258.986s, kind: storage_corruption, nodes: [1], area: flash, bytes: 32}
  - {at: 258.986s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 289.008s, kind: node_outage, nodes: [3, 7-11, 16, 18, 19, 21, 24, 27, 33, 38, 39], for: 118.551s}
  - {at: 365.564s, kind: blackout, nodes: [0], for: 35.534s}
  - {at: 515.46s, kind: partition, nodes: [6, 7, 11, 13, 19, 20, 25, 28, 29, 39], for: 168.433s}
  - {at: 520.494s, kind: sink_outage, for: 137.495s}

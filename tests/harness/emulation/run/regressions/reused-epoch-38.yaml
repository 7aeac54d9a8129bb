# With membership, a root that had lost its flash issued an epoch that its members still held.
version: 1
name: chaos
seed: 39
duration: 3h
reporters: 18
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: washer}
protocol:
  extensions: [reliable, membership, adaptive]
faults:
  - {at: 17.808s, kind: write_cut, nodes: [0-18]}
  - {at: 81.426s, kind: false_wakes, nodes: [1], rate: 6Hz, for: 1.832s}
  - {at: 83.112s, kind: sink_outage, for: 12.597s}
  - {at: 211.538s, kind: drift_ramp, nodes: [1], by: -18ppm, over: 53.978s, for: 161.179s}
  - {at: 273.947s, kind: partition, nodes: [0-4, 6, 9-11, 13, 16, 17], for: 135.51s}
  - {at: 365.799s, kind: node_outage, nodes: [1-18], for: 56.981s}
  - {at: 422.003s, kind: false_wakes, nodes: [1], rate: 6Hz, for: 82.816s}
  - {at: 599.91s, kind: storage_corruption, nodes: [1], area: both, bytes: 64}
  - {at: 599.91s, kind: node_outage, nodes: [1], for: 10ms}

# With membership, a root that had lost its flash issued an epoch that its members still held.
version: 1
name: chaos
seed: 34
duration: 3h
reporters: 23
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: cars}
protocol:
  extensions: [reliable, membership, adaptive]
faults:
  - {at: 67.6s, kind: storage_corruption, nodes: [15], area: backup, bytes: 1}
  - {at: 67.6s, kind: node_outage, nodes: [15], for: 10ms}
  - {at: 88.944s, kind: node_outage, nodes: [1-3, 5, 7, 8, 12, 13, 15-17, 20, 21, 23], for: 22.299s}
  - {at: 133.76s, kind: storage_corruption, nodes: [1-3, 5-7, 9, 11, 15, 16, 18-21, 23], area: backup, bytes: 64}
  - {at: 133.76s, kind: node_outage, nodes: [1-3, 5-7, 9, 11, 15, 16, 18-21, 23], for: 10ms}
  - {at: 170.315s, kind: jamming, nodes: [5], for: 169.067s}
  - {at: 197.268s, kind: sink_outage, for: 5.82s}
  - {at: 317.008s, kind: node_outage, nodes: [1], for: 52.083s}
  - {at: 354.992s, kind: partition, nodes: [0, 3-12, 14-19, 22, 23], for: 27.664s}
  - {at: 565.551s, kind: storage_corruption, nodes: [1], area: flash, bytes: 64}
  - {at: 565.551s, kind: node_outage, nodes: [1], for: 10ms}

# With membership, a root that had lost its flash issued an epoch that its members still held.
version: 1
name: chaos
seed: 30
duration: 3h
reporters: 26
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: stairs}
medium: {loss: 0.05}
protocol:
  extensions: [reliable, membership, adaptive]
faults:
  - {at: 62.84s, kind: rtc_loss, nodes: [20]}
  - {at: 86.261s, kind: dimming, nodes: [0-26], factor: 0.2, for: 91.163s}
  - {at: 174.066s, kind: rtc_loss, nodes: [1]}
  - {at: 174.895s, kind: partition, nodes: [0-2, 4-13, 15-25], for: 10.255s}
  - {at: 194.732s, kind: burst_loss, nodes: [3-5, 7, 9, 14, 16-18, 20-23], burst: 1.27s, gap: 3.565s, loss: 0.81, for: 5.673s}
  - {at: 211.871s, kind: storage_corruption, nodes: [1], area: both, bytes: 8}
  - {at: 211.871s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 358.029s, kind: blackout, nodes: [0-3, 5, 7-9, 11-14, 16-24, 26], for: 104.86s}
  - {at: 557.1s, kind: write_cut, nodes: [1]}

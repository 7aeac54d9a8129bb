# The extension `membership` beside the plain protocol: two reporters are dead from the start, and one of
# them comes alive after three hours. Reporter 1 would have been the root.
version: 1
name: membership-absent
manifest:
  duration: 6h
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 0s, kind: node_outage, nodes: [7]}
    - {at: 0s, kind: node_outage, nodes: [1], for: 3h}
sweep:
  protocol.extensions: [[], [membership]]
seeds: 10
expect:
  - {where: {protocol.extensions: [membership]}, latest_all_delivering: 15min, longest_recovery: 5min}

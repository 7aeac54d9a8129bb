# The root, which keeps network time and allocates the slots, is gone for a while.
version: 1
name: root-outage
manifest:
  duration: 2h
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 5min, kind: node_outage, nodes: [1], for: 10min}
sweep:
  faults.0.for: [10s, 2min, 10min, 30min]
seeds: 10
settle: 3min
expect: {recovers: true}

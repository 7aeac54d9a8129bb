# The extension `membership` beside the plain protocol: the root dies for good.
version: 1
name: membership-root
manifest:
  duration: 6h
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 1h, kind: node_outage, nodes: [1]}
sweep:
  protocol.extensions: [[], [membership]]
seeds: 10
# The others deliver until their time goes stale, so the longest silence is what shows the repair.
window: {from: 70min, until: 6h}
expect:
  - {where: {protocol.extensions: [membership]}, longest_silence: 8min, least_window_delivery: 94%}

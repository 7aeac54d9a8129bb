# The extension `adaptive` beside the plain protocol: the harvest falls, for good. At 850 uW a store fills
# in just under one round of 600 ms, so the cycle has no slack to hide behind.
version: 1
name: adaptive-dimming
manifest:
  duration: 6h
  reporters: 20
  harvest: {power: 850uW}
  faults:
    - {at: 1h, kind: dimming, nodes: [1-20], factor: 0.25}
sweep:
  faults.0.factor: [0.25, 0.1]
  protocol.extensions: [[], [adaptive]]
seeds: 10
window: {from: 61min, until: 63min}  # From the 100th round of the old cycle.
expect:
  - {where: {protocol.extensions: [adaptive], faults.0.factor: 0.25}, least_window_delivery: 85%}

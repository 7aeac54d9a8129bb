# The paper's stress test (section IV-D4): each reporter loses its clock with probability p in every cycle.
version: 1
name: rtc-loss-per-cycle
manifest:
  duration: 30min
  reporters: 20
  harvest: {scenario: office}
  sink: {always_ready: true}
  faults:
    - {kind: rtc_loss, nodes: reporters, every: cycle, until: 15min, probability: 0}
sweep:
  reporters: [5, 20]
  faults.0.probability: [0, 0.001, 0.01, 0.05, 0.2]
seeds: 10
settle: 1min
expect: {recovers: true}

# Two reporters, the root, the sink or every device loses its clock.
version: 1
name: rtc-loss
manifest:
  duration: 30min
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 5min, kind: rtc_loss, nodes: all}
sweep:
  faults.0.nodes: [[3, 7], [1], [0], all]
seeds: 10
settle: 3min
expect: {longest_recovery: 10min}

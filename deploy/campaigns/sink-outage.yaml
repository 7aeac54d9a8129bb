# The sink is gone for a while. The reporters must keep their schedule without it.
version: 1
name: sink-outage
manifest:
  duration: 90min
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 5min, kind: sink_outage, for: 10min}
sweep:
  faults.0.for: [10s, 10min, 1h]
seeds: 10
settle: 3min
expect: {longest_recovery: 2min}

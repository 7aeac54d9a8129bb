# Half of the reporters warm up for ten minutes, and their clocks slow beyond the 20 ppm that the firmware assumes.
version: 1
name: drift
manifest:
  duration: 1h
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 5min, kind: drift_ramp, sample: 10, by: -50ppm, over: 10min, for: 20min}
sweep:
  faults.0.by: [-10ppm, -50ppm, -200ppm, -1000ppm]
seeds: 10
settle: 3min
expect: {recovers: true}

# Nobody harvests. By Eq. (2) the clocks last 26.9 h, so only the longest blackout stops them.
version: 1
name: blackout
manifest:
  duration: 32h
  reporters: 20
  harvest: {power: 2mW}
  faults:
    - {at: 5min, kind: blackout, for: 1h}
sweep:
  faults.0.for: [10s, 10min, 1h, 30h]
seeds: 10
settle: 3min
expect: {longest_recovery: 30min}

# How long a cold network takes to build its schedule.
version: 1
name: formation
manifest:
  duration: 1h  # A limit: a run stops once everyone has delivered.
  reporters: 20
  sink: {always_ready: true}
sweep:
  reporters: [1, 5, 20, 120]
  harvest.scenario: [office, stairs, washer, jogging, cars]
seeds: 10
settle: 10s
expect: {recovers: true, longest_formation: 15min}

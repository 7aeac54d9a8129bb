# Everything at once. No seed may break a rule, and each must be whole again once its faults are over.
version: 1
name: chaos
manifest:
  duration: 3h                       # A limit: a run stops as soon as it has settled.
  reporters: 20
  hardware: {rtc_capacitance: 10uF}  # By Eq. (2) the clock lasts 97 s, so a blackout can stop it.
draw:
  reporters: 5-40
  harvest.scenario: [office, stairs, washer, jogging, cars]
  medium.loss: [0, 0, 0.05]
seeds: 1000
random_faults: {most: 10, until: 10min, longest: 4min}
settle: 3min
expect: {recovers: true}

# The extension `reliable` beside the plain protocol: erratic harvest, a lossy band and an absent sink.
version: 1
name: reliable
manifest:
  duration: 6h
  reporters: 20
  medium: {loss: 0.1}
  faults:
    - {at: 2h, kind: sink_outage, for: 5min}
sweep:
  harvest.scenario: [jogging, cars]
  protocol.extensions: [[], [reliable]]
seeds: 10
expect:
  - {forms: true, most_repeats: 0}
  - {where: {protocol.extensions: [reliable]}, least_readings: 99%}

# network.yaml with two values of a setting, each under 20 schedules of random faults.
name: starter-faults
manifest: network.yaml
sweep:
  protocol.settings.backoff: [100ms, 2s]
seeds: 20
random_faults: {most: 6, until: 1h, longest: 20min}
expect: {least_readings: 50%}

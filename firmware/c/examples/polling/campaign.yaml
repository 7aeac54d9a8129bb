# network.yaml with and without retries, each under 20 schedules of random faults.
name: polling-faults
manifest: network.yaml
sweep:
  protocol.settings.retries: [0, 2]
seeds: 20
random_faults: {most: 10, until: 2h, longest: 20min}
expect: {least_readings: 50%}

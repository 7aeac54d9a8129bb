# network.yaml with two margins of power, each under 20 schedules of random faults.
name: hopping-faults
manifest: network.yaml
sweep:
  protocol.settings.margin: [6, 15]
seeds: 20
random_faults: {most: 4, until: 15min, longest: 3min}
expect: {least_readings: 50%}

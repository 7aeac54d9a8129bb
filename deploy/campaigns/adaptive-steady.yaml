# The extension `adaptive` beside the plain protocol: what a packet costs the sink in steady conditions.
version: 1
name: adaptive-steady
manifest:
  duration: 6h
  reporters: 20
  harvest: {power: 2mW}
sweep:
  protocol.extensions: [[], [adaptive]]
seeds: 10
expect: {least_delivery: 99%}

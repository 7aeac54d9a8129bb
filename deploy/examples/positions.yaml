# A corridor with the sink in the middle. Wake-up frames carry about 25 m here, so the two ends are
# hidden from each other. Of two frames that overlap, one that is 6 dB stronger survives.
version: 1
name: positions
duration: 30min
reporters: 8
harvest: {power: 1mW}
medium:
  topology: positions
  capture: 6dB
  path_loss: {exponent: 2.6}
  positions:
    - [0m, 0m, 2.5m]               # the sink, on the ceiling
    - [-4m, 1m]                    # reporter 1
    - [4m, -1m]
    - [-8m, -1m]
    - [8m, 1m]
    - [-12m, 1m]
    - [12m, -1m]
    - [-16m, -1m]
    - [16m, 1m]

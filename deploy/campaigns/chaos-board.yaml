# Random faults on the reference board, in lines that may need relays. No seed may break a rule, and each must deliver again.
version: 1
name: chaos-board
manifest:
  duration: 4d  # A limit: a run stops as soon as it has settled.
  region: eu868
  reporters: 6
  reporting: {every: 5min, alarms: {mean_interval: 6h, within: 10s}}
  hardware: {profile: board}
  harvest: {power: 150uW, spread: 25%}
  sink: {harvest: {power: 3mW}, hardware: {capacitance: 100mF}}
  medium:
    positions: {line: {spacing: 50m}}
    path_loss: {exponent: 4, main_sensitivity: -108dBm}
    fading: {sigma: 3dB, coherence: 60s}
  protocol: {extensions: all}
draw:
  reporters: [3, 4, 6, 8]
  medium.positions.line.spacing: [3m, 50m, 70m]
  temperature: [21C, -20C, 30C]
  hardware.tolerance: [[-20%, 80%], [-20%, -20%]]
  reporting.values: [1, 1, 4]
  nodes:
    - []
    - [{ids: 2, replaced: 4h}]
    - [{ids: 1, replaced: 5h}, {ids: 3, installed: 2h}]
    - [{ids: 3, harvest: {power: 45uW}}]
    - [{ids: 1, harvest: {power: 30uW}}]
    - [{ids: 2, temperature: -20C, hardware: {rtc_capacitance: 10uF}}]
random_faults: {most: 8, until: 8h, longest: 2h}
seeds: 1000
settle: 2h
expect: {recovers: true}

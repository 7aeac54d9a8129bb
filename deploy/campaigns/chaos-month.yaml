# A month of nights, weekends and random faults, with reporters near their least power. No seed may break a rule.
version: 1
name: chaos-month
manifest:
  duration: 30d
  start: Mon 08:00
  region: eu868
  reporters: 3
  reporting: {every: 5min}
  hardware: {profile: board}
  harvest: {power: 45uW, spread: 25%, hours: Mon-Fri 08:00-18:00}
  sink: {harvest: {power: 3mW}, hardware: {capacitance: 100mF}}
  medium:
    positions: {line: {spacing: 50m}}
    path_loss: {exponent: 4, main_sensitivity: -108dBm}
  protocol: {extensions: all}
draw:
  harvest.power: [45uW, 150uW]
  harvest.hours: [Mon-Fri 08:00-18:00, 06:00-22:00]
  medium.positions.line.spacing: [3m, 70m]
  hardware.flash_endurance: [10000, 2]
  temperature: [21C, -20C]
  nodes: [[], [{ids: 2, replaced: 11d}], [{ids: 1, harvest: {power: 30uW}}]]
random_faults: {most: 16, until: 27d, longest: 2d}
seeds: 100

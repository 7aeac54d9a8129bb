# Random faults on random sites. No seed may break a rule, and each must deliver again after its faults and a night.
version: 1
name: chaos-sites
manifest:
  duration: 4d  # A limit: a run stops as soon as it has settled.
  start: Mon 08:00
  reporters: 10
  reporting: {every: 5min}
  harvest: {light: 400lx, area: 10cm2, efficiency: 10%, efficacy: 300lm/W, spread: 25%}
  sink:
    harvest: {light: 400lx, area: 200cm2, efficiency: 10%, efficacy: 300lm/W}
    hardware: {capacitance: 100mF}
  protocol: {extensions: all}
draw:
  reporters: [3, 4, 5, 6, 8, 10, 12, 16, 24, 32]
  harvest.area: [10cm2, 10cm2, 25cm2]
  medium.path_loss.exponent: [3, 3.5, 4]
  medium.path_loss.main_sensitivity: [-100dBm, -75dBm]  # With the second, a site can outgrow one sink.
  medium.loss: [0, 0, 0.05]
random_site:
  layout: 100%
  remote_sink: 80%
  sinks: {share: 40%, most: 3}
  fading: {share: 50%, most: 4dB}
  nights: {share: 50%, until: 8h, longest: 14h}
  weak: {share: 30%, most: 2, least: 50%}
  absent: {share: 30%, most: 2}
  silicon: 70%
random_faults: {most: 8, until: 6h, longest: 30min}
seeds: 1000
settle: 1h
expect: {recovers: true}

# The least cell with which every reporter meets 90% of its lit periods, on a Tuesday.
version: 1
name: office-least-cell
manifest: ../examples/office/working-hours.yaml
sweep:
  duration: [2d]
  reporting.judge_from: [1d]
search: {key: harvest.area, from: 2cm2, to: 10cm2, step: 0.5cm2}
seeds: 2
expect: {least_yield_lit: 95%, least_worst_yield_lit: 90%}

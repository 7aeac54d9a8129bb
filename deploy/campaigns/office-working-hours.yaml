# What a building that is lit on working days delivers, from its second day on.
version: 1
name: office-working-hours
manifest: ../examples/office/working-hours.yaml
sweep:
  reporting.judge_from: [1d]
seeds: 5
expect:
  least_heard: 100%
  least_yield_lit: 95%
  least_worst_yield_lit: 90%
  least_prompt: 90%
  least_right_time: 98%

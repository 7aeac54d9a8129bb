# One room on 60 uW, from its second day on.
version: 1
name: office-dim-room
manifest: ../examples/office/dim-room.yaml
sweep:
  reporting.judge_from: [1d]
seeds: 5
expect: {least_heard: 100%, least_yield: 95%, least_worst_yield: 95%}

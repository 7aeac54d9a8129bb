# Whether 2.5 F carries every reporter through the nights and the weekend.
version: 1
name: office-round-the-clock
manifest: ../examples/office/round-the-clock.yaml
seeds: 5
expect: {least_heard: 100%, least_yield: 99%}

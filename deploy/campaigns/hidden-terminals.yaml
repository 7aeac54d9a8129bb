# Some pairs of reporters cannot hear each other. Each seed hides other pairs.
version: 1
name: hidden-terminals
manifest:
  duration: 1h
  reporters: 20
  harvest: {power: 2mW}
sweep:
  medium.hidden_fraction: [0, 0.1, 0.2, 0.4]
seeds: 10
settle: 10min
expect: {forms: true}

# A fifth of the reporter pairs cannot hear each other, and one frame in twenty is lost.
version: 1
name: hidden-terminals
duration: 1h
reporters: 20
harvest: {power: 2mW}
sink: {always_ready: true}
medium:
  hidden: [[1, 2], [4, 9]]         # these two for certain,
  hidden_fraction: 20%             # and a share drawn from the seed
  loss: 5%

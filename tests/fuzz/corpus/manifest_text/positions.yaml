duration: 1d
reporters: 2
sink: {harvest: {power: 10mW}}
medium:
  topology: positions
  positions: [[0m, 0m], [2m, 3.5m], [1m, 1m, 50cm]]
  path_loss: {tx_power: 10dBm, exponent: 2.5}
  hidden_fraction: 0.2

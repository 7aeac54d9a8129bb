# Thirty sensors across a yard, on the reference board and under Europe's rules.
name: hopping
duration: 30min
region: eu868
reporters: 30
reporting: {every: 1min}
hardware: {profile: board, v_initial: 3.5V}
harvest: {power: 200uW, spread: 25%}
sink: {always_ready: true}  # It listens all the time, which takes mains power.
medium:
  positions: {grid: {spacing: 30m, columns: 6}}
  path_loss: {exponent: 3.5}
  shadowing: 4dB
  fading: {sigma: 2dB, coherence: 10s}
protocol:
  library: protocol.so
  settings: {channels: 6, margin: 15}

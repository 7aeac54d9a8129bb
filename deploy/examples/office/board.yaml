# Two floors of 80 m x 40 m on the reference board, with walls and shadowing. Every store starts empty, and
# everything goes dark at night, the sink too.
name: office-board
start: Mon 00:00
duration: 8d
reporters: 150
reporting: {every: 5min}
hardware: {profile: board}
harvest: {light: 400lx, cell: {part: am-1522}, spread: 25%, hours: Mon-Fri 08:00-18:00}
sink:
  harvest: {light: 400lx, cell: {part: am-1522, parallel: 12}, hours: Mon-Fri 08:00-18:00}
  hardware: {store: pb-100mf}
medium:
  positions: {file: positions.csv, unit: m}
  path_loss: {exponent: 3}
  floors: {height: 3.5m, loss: 12dB}
  shadowing: 7dB
  walls:
    - {from: [20m, 0m], to: [20m, 40m], material: brick}
    - {from: [60m, 0m], to: [60m, 40m], material: brick}
    - {from: [0m, 16m], to: [80m, 16m], material: wood}
    - {from: [0m, 24m], to: [80m, 24m], material: wood}
protocol: {extensions: all}

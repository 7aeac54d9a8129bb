# Eight sensors round a sink, all on light. The last two are out of its reach, and need a neighbour to relay.
name: polling
duration: 4h
reporters: 8
reporting: {every: 5min}
hardware: {profile: silicon, v_initial: 3.5V}
harvest: {light: 400lx, area: 10cm2, efficiency: 10%, efficacy: 300lm/W, spread: 25%}
sink:
  harvest: {light: 400lx, area: 200cm2, efficiency: 10%, efficacy: 300lm/W}
  hardware: {capacitance: 100mF}
medium:
  links: [[0, 1], [0, 2], [0, 3], [0, 4], [0, 5], [0, 6], [5, 7], [6, 8]]
  loss: 0.05
protocol:
  library: protocol.so
  settings: {turn: 2s}

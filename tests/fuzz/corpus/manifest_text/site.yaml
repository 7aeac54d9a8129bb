# Every key that describes a site. Sink 7 is out of everyone's reach until it moves in.
start: 2026-03-02 07:59
duration: 5min
reporters: 6
reporting: {every: 10s}
hardware: {v_initial: 3.5V}
harvest: {light: 1klx, area: 50cm2, efficiency: 10%, scale: 1.5, spread: 25%, hours: [Mon-Fri 08:00-08:03, 22:00-06:00]}
sinks:
  - {harvest: {always_ready: true, hours: 07:00-08:02}}
  - position: [900m, 0m]
    hardware: {v_initial: 0V}
    waypoints: [{at: 30s, position: [3m, 3m]}]
nodes:
  - {ids: 2, radio: {tx_power: 10dBm}, hardware: {tx_power: 30mW}}
  - {ids: [3, 4], harvest: {spread: 0}, waypoints: [{at: 10s, position: [1m, 1m]}, {at: 20s, position: [6m, 1m]}], loop: true}
medium:
  positions: {random: {box: [8m, 6m, 5m]}}
  floors: {height: 3m, loss: 6dB}
  walls: [{from: [4m, 0m], to: [4m, 6m], loss: 3dB, floor: 0}]
  shadowing: 2dB
  fading: {sigma: 3dB, coherence: 2s}
  link_loss: [{from: 1, to: 7, loss: 30%, attenuation: 2dB}]
  duty_cycle: 1%
protocol: {extensions: [reliable]}
faults:
  - {at: 100s, kind: sink_outage, nodes: [7], for: 5s}

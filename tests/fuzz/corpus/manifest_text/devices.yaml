version: 1
name: "devices"
seed: 7
duration: 30min
reporters: 4
hardware: {profile: prototype, capacitance: 2200uF, rtc_capacitance: 10uF, efficiency: 0.8}
harvest: {scenario: stairs}
sink: {always_ready: true}
nodes:
  - {ids: [3, 4], harvest: {power: 2mW}, drift: -5ppm, hardware: {leakage: 1uA}}
clock: {drift: 10ppm}
medium: {topology: links, links: [[0, 1], [1, 2, -3dB], [2, 3], [3, 4]], hidden: [[1, 4]], loss: 0.1, capture: 6dB}
protocol: {name: magpie}

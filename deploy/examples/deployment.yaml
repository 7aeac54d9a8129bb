# A rehearsal for a real deployment: every extension on, an erratic harvest, a lossy band, a sink that is
# away for a while, and a reporter that never comes up.
version: 1
name: deployment
duration: 2h
reporters: 20
harvest: {scenario: jogging}
sink: {harvest: {power: 5mW}}
medium: {loss: 0.05}
protocol: {extensions: [reliable, membership, adaptive]}
faults:
  - {at: 0s, kind: node_outage, nodes: [13]}
  - {at: 1h, kind: sink_outage, for: 2min}

# Two clocks fail, the sink goes away and a reporter loses power. The summary gives each recovery time.
version: 1
name: faults
duration: 45min
reporters: 12
harvest: {power: 2mW}
nodes:
  - {ids: [11, 12], harvest: {scenario: stairs}, hardware: {capacitance: 220uF}}
faults:
  - {at: 15min, kind: rtc_loss, nodes: [3, 7]}
  - {at: 25min, kind: sink_outage, for: 2min}
  - {at: 35min, kind: node_outage, nodes: [1], for: 1min}

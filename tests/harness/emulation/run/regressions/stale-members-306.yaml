# Under a root that had lost its flash, members with stale time refused newcomers for ever.
version: 1
name: chaos
seed: 307
duration: 3h
reporters: 26
hardware: {rtc_capacitance: 10uF}
harvest: {scenario: stairs}
faults:
  - {at: 134.396s, kind: node_outage, nodes: [1-8, 12, 13, 16-18, 20, 23, 25], for: 37.571s}
  - {at: 260.308s, kind: sink_outage, for: 7.862s}
  - {at: 371.136s, kind: storage_corruption, nodes: [1], area: both, bytes: 1}
  - {at: 371.136s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 522.146s, kind: jamming, nodes: [1], radio: wake, for: 33.982s}
  - {at: 549.338s, kind: blackout, nodes: [1], for: 4.732s}
  - {at: 551.722s, kind: storage_corruption, nodes: [1], area: flash, bytes: 16}
  - {at: 551.722s, kind: node_outage, nodes: [1], for: 10ms}
  - {at: 591.851s, kind: blackout, nodes: [4, 7-9, 18, 19, 21, 22, 25], for: 10.303s}

duration: 9d
start: 2026-12-21 08:00
holidays: [2026-12-24..2026-12-26]
reporters: 3
temperature: 21C
hardware: {profile: board, charger: {part: bq25570, tracking: 70%}, store: {part: pb-1f, parallel: 2}}
harvest:
  cell: {part: mine, series: 2}
  sources: [{light: 300lx, hours: 08:00-18:00, occupancy: {present: 1h, absent: 9min}}, {current: 2uA}]
nodes: [{ids: [2], group: far, temperature: -20C, hardware: {esr: 3ohm, tolerance: 10%, charger: diode}}]
faults: [{at: 2026-12-22 09:00, kind: blackout, for: 1h}]
parts:
  cells: {mine: {curves: [{light: 200lx, voc: 3V, isc: 60uA, slope: 0.1, knee: 0.2V}]}}

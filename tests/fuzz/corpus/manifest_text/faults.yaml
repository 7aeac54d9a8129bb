duration: 1h
reporters: 6
medium: {positions: {line: {spacing: 2m}}}
faults:
  - {at: 1min, kind: rtc_loss, nodes: all, every: cycle, probability: 20%, correlated: true, until: 9min}
  - {at: 2min, kind: sink_outage, for: 10s, mean_interval: 1min}
  - {at: 3min, kind: node_outage, nodes: [1, 3-5], sample: 2}
  - {at: 4min, kind: blackout, for: 1min, every: 5min}
  - {at: 5min, kind: dimming, factor: 0.25, nodes: reporters}
  - {at: 6min, kind: drift_step, by: -30ppm, nodes: 2}
  - {at: 7min, kind: drift_ramp, by: 50ppm, over: 2min, for: 3min, sample: 3}
  - {at: 8min, kind: link_cut, links: [[0, 1], [2, 3]], for: 1min}
  - {at: 9min, kind: partition, nodes: [1-3], for: 1min}
  - {at: 10min, kind: jamming, radio: wake, for: 5s}
  - {at: 11min, kind: burst_loss, burst: 2s, gap: 20s, loss: 0.9}
  - {at: 12min, kind: false_wakes, rate: 2Hz, for: 1min}
  - {at: 13min, kind: write_cut, nodes: [0], fraction: 0.5}
  - {at: 14min, kind: storage_corruption, nodes: [2], area: flash, bytes: 4}
  - {at: 20min, kind: move, nodes: 3, to: [10m, 4m], for: 1min}

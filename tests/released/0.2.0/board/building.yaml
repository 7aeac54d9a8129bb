# The main radio is jammed for the last 25 minutes, so that the queue fills more than a page of flash.
duration: 40min
reporters: 2
reporting: {every: 10s}
hardware: {profile: silicon}
harvest: {power: 5mW}
sink: {always_ready: true}
protocol: {extensions: all}
faults:
  - {at: 15min, kind: jamming, radio: main}

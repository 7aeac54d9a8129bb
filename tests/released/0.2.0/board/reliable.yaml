# It ends with the main radio jammed, so that readings wait in both backup RAM and flash.
duration: 2min
reporters: 2
harvest: {power: 500uW}
protocol: {extensions: [reliable]}
faults:
  - {at: 50s, kind: jamming, for: 6s}
  - {at: 80s, kind: jamming, radio: main}

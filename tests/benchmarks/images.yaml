# A room from a cold start, at an office's harvest. images.sh gives every device its image.
duration: 2h
reporters: 500
reporting: {every: 5min}
hardware: {profile: silicon}
harvest: {power: 133uW}
sink: {always_ready: true}
protocol: {extensions: all}

# The job of ns3_confirmed.cpp.
name: confirmed
duration: 3d
reporters: 150
reporting: {every: 5min}
hardware: {profile: silicon}
harvest: {power: 133uW}
sink: {always_ready: true}
protocol: {extensions: all}

# Enough power for every slot to be used. The benchmark sets `reporters`, and steps through the run.
name: steady
duration: 30d
reporters: 500
harvest: {power: 2mW}
sink: {always_ready: true}

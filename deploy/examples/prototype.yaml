# Six devices with the settings of the paper's testbed: 1000 uF, a 100 ms tick and K = 32.
# The paper gives no harvested power for it; this one is our choice.
version: 1
name: prototype
duration: 2h
reporters: 5
hardware: {profile: prototype}
harvest: {power: 1mW}
sink: {harvest: {power: 5mW}}

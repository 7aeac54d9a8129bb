# The paper's protocol: reporters on office light find each other, build their schedule,
# and deliver readings to a sink that has no battery either.
version: 1
name: demo
seed: 1
duration: 20min
reporters: 10
harvest: {scenario: office}
sink: {harvest: {power: 10mW}}

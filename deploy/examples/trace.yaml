# Reporters replay a text trace, looped, each from its own offset. The header of passing-shadows.csv
# states both units, so only the voltage that its current flows at is needed here.
version: 1
name: trace
duration: 30min
reporters: 10
harvest:
  trace: {file: passing-shadows.csv, column: current, voltage: 3V}

# The paper's protocol, plain and with its three extensions, and two baselines, in the same building.
# For another: --set manifest=../examples/office/dim-room.yaml
# Both baselines are meant for a powered sink: --set 'sweep.sink=[{always_ready: true}]'
version: 1
name: office-peers
manifest: ../examples/office/working-hours.yaml
sweep:
  reporting.judge_from: [1d]
  protocol:
    - {name: magpie, extensions: all}
    - {name: magpie}
    - {name: magpie, extensions: [reliable, membership, adaptive]}
    - {name: aloha}
    - {name: coordinator}
seeds: 1

# The paper's protocol, plain and with its three extensions, and two baselines, in the same building.
version: 1
name: office-peers
manifest: ../examples/office/working-hours.yaml  # Or: --set manifest=../examples/office/dim-room.yaml
sweep:
  reporting.judge_from: [1d]
  protocol:
    - {name: magpie}
    - {name: magpie, extensions: [reliable, membership, adaptive]}
    - {name: aloha}
    - {name: coordinator}
seeds: 1

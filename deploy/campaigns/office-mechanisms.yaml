# What each extension for buildings contributes: all of them, and then each one left out.
version: 1
name: office-mechanisms
manifest: ../examples/office/working-hours.yaml  # Or: --set manifest=../examples/office/dim-room.yaml
sweep:
  reporting.judge_from: [1d]
  protocol.extensions:
    - all
    - [building, keep_phase, peer_time, deep_gates, relays]
    - [building, probes, peer_time, deep_gates, relays]
    - [building, probes, keep_phase, deep_gates, relays]
    - [building, probes, keep_phase, peer_time, relays]
    - [building, probes, keep_phase, peer_time, deep_gates]
seeds: 1

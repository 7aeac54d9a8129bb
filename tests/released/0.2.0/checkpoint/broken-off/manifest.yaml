version: 1
name: unnamed
seed: 1
duration: 2h
reporters: 3
reporting: {every: 1min}
hardware:
  profile: paper
  capacitance: 100uF
  v_off: 1.8V
  v_boot: 3.4V
  v_max: 3.6V
  leakage: 500nA
  efficiency: 0.9
  sleep_power: 3uW
  cpu_power: 6mW
  boot_time: 2ms
  event_time: 300us
  sensor_time: 200us
  flicker_power: 5uW
  wur_listen_power: 12uW
  wur_tx_power: 34.285714mW
  wur_airtime: 1.12ms
  wur_response: 113ms
  wur_jitter: 100us
  tx_power: 40mW
  rx_power: 15mW
  packet_airtime: 1.02ms
  tick: 30ms
  guard: 10ms
  clock_resolution: 61us
  rtc_capacitance: 10mF
  rtc_headroom: 1.5V
  rtc_current: 55nA
  rtc_leakage: 100nA
  rtc_refill: 1uA
  backup_byte_time: 22.5us
  flash_word_time: 30us
  flash_erase_time: 40ms
  flash_endurance: 10000
harvest: {power: 2mW}
sink: {always_ready: true}
nodes: []
clock: {drift: 20ppm}
medium:
  topology: clique
  hidden: []
  hidden_fraction: 0
  loss: 0
  capture: false
  false_wakes: 0Hz
  shared_band: true
protocol:
  name: aloha
  extensions: []
  k: adaptive
  alpha: 0.9
  r_max: 3
  l_max: 3
  time_upkeep: true
  notify: true
  listen_window: 4s
  default_charge_time: 1s
  drift_bound: 20ppm
  energy_margin: 0.1
faults:
  - {at: 1min, kind: rtc_loss, nodes: [1]}
  - {at: 587.9415318s, kind: sink_outage, for: 10min}
# Written by magpie 0.2.0

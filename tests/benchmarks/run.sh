#!/usr/bin/env bash
# Measures the real program from outside, through `magpie ctl`, and prints a Markdown table.
# Usage: run.sh [CASE...]; by default all of them. Exits with 1 if a target is missed.
# shellcheck disable=SC2317 # The cases are called by name.
set -euo pipefail
export LC_ALL=C

HERE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
BIN=${BIN:-$HERE/../../build/bin}
CASES=(confirmed embedded images slow_link layouts campus paced cold_start scale memory dense_trace library python watching smoothness)
SLOT_S=0.03
TURNS=15 # Of each side of a ratio. A shared machine's speed can halve within seconds.
WORK=$(mktemp -d)
MISSED=0
STARTED=0

clean_up() {
  local job
  for job in $(jobs -p); do kill "$job" 2>/dev/null || true; done
  wait
  rm -rf "$WORK"
}
trap clean_up EXIT

calc() { awk "BEGIN { printf \"%.10g\", ($1) }"; }
median() { printf '%s\n' "$@" | sort -g | sed -n "$((($# + 1) / 2))p"; }

# row CASE TARGET CONDITION FORMAT VALUE...
row() {
  local verdict=met
  if [[ -z $2 ]]; then
    verdict=
  elif [[ $(calc "$3") != 1 ]]; then
    verdict=MISSED MISSED=1
  fi
  # shellcheck disable=SC2059 # The format is the caller's.
  printf "| %s | $4 | %s | %s |\n" "$1" "${@:5}" "$2" "$verdict"
}

# at_least CASE TARGET VALUE UNIT
at_least() { row "$1" "at least $2 x" "$3 >= $2" "%.3g %s" "$3" "$4"; }

# Waits for a process to print its address into a log.
address_in() {
  local try
  for ((try = 0; try < 600; try++)); do
    if grep -s -m1 -o '127\.0\.0\.1:[0-9]*' "$1"; then return; fi
    sleep 0.1
  done
  cat "$1" >&2
  return 1
}

# start_manifest COMMAND MANIFEST [OPTION...]: a paused run.
start_manifest() {
  local name=$((++STARTED))
  "$BIN/magpie" "$@" --out "$WORK/out-$name" --force --paused --listen 127.0.0.1:0 >"$WORK/log-$name" 2>&1 &
  RUN=$!
  ADDRESS=$(address_in "$WORK/log-$name")
}

# start COMMAND REPORTERS [OPTION...]: likewise, of steady collection.
start() {
  start_manifest "$1" "$HERE/steady.yaml" --set "reporters=$2" "${@:3}"
  REPORTERS=$2
}

# turn_to PROCESS ADDRESS: a run that was started earlier.
turn_to() {
  RUN=$1 ADDRESS=$2
  ctl status
}

ctl() { STATUS=$("$BIN/magpie" ctl --medium "$ADDRESS" "$@"); }
status() { jq -r ".$1" <<<"$STATUS"; }
peak_mib() { awk '/^VmHWM/ { print $2 / 1024 }' "/proc/$RUN/status"; }

# Of the run and its workers, whose names end in their process IDs.
cpu_seconds() {
  local pid
  for pid in "$RUN" $(status 'workers[] | split("/")[1]'); do cat "/proc/$pid/stat"; done |
    awk -v hz="$(getconf CLK_TCK)" '{ ticks += $14 + $15 } END { print ticks / hz }'
}

await_workers() {
  local try
  for ((try = 0; try < 600; try++)); do
    ctl status
    [[ $(status state) == joining ]] || return 0
    sleep 0.1
  done
  echo "the workers did not join" >&2
  return 1
}

# Steps on until a whole round has been delivered.
form() {
  await_workers
  while (($(status delivered) < REPORTERS)); do
    [[ $(calc "$(status time_s) < 600 + 10 * $REPORTERS") == 1 ]] || {
      echo "$REPORTERS reporters did not form" >&2
      exit 1
    }
    ctl step "$(calc "10 + $REPORTERS * $SLOT_S * 4")s"
  done
}

# collect SLOTS: sets WALL, CPU and DELIVERED for that many more.
collect() {
  local wall delivered cpu
  wall=$(status wall_s) delivered=$(status delivered) cpu=$(cpu_seconds)
  ctl step "$(calc "$1 * $SLOT_S")s"
  WALL=$(calc "$(status wall_s) - $wall") CPU=$(calc "$(cpu_seconds) - $cpu")
  DELIVERED=$(($(status delivered) - delivered))
  [[ $(calc "$DELIVERED >= 0.99 * $1") == 1 ]] || {
    echo "only $DELIVERED of $1 slots were delivered, so this is not steady collection" >&2
    exit 1
  }
}

# Fails if the checker found a violation.
finish() {
  ctl stop
  wait "$RUN"
}

# Prints the wall seconds of a whole process.
time_run() {
  local began=$EPOCHREALTIME
  "$BIN/magpie" run "$HERE/steady.yaml" --out "$WORK/out" --force "$@" >"$WORK/log" 2>&1 || return
  calc "$EPOCHREALTIME - $began"
}

case_confirmed() {
  local turn readings seconds rates=() baselines=() ratios=()
  for ((turn = 0; turn < 5; turn++)); do
    "$BIN/magpie" run "$HERE/confirmed.yaml" --out "$WORK/out" --force >"$WORK/log" 2>&1
    rates+=("$(jq '.service.met / .wall_s' "$WORK/out/summary.json")")
    read -r readings seconds < <("$BIN/ns3_confirmed" 150 72)
    ((readings == 150 * 72 * 12))
    baselines+=("$(calc "$readings / $seconds")") ratios+=("$(calc "${rates[-1]} / ${baselines[-1]}")")
  done
  at_least "Confirmed readings, 150 reporters" 0.6 "$(median "${ratios[@]}")" \
    "$(printf 'x ns-3: %.0f readings/s against %.0f' "$(median "${rates[@]}")" "$(median "${baselines[@]}")")"
}

case_embedded() {
  local count turn packets seconds rates baselines ratios
  for count in 120 500; do
    rates=() baselines=() ratios=()
    start run "$count"
    form
    for ((turn = 0; turn < TURNS; turn++)); do
      collect 60000
      rates+=("$(calc "$DELIVERED / $WALL")")
      read -r packets seconds < <("$BIN/ns3_radio" "$count" 60000)
      baselines+=("$(calc "$packets / $seconds")") ratios+=("$(calc "${rates[-1]} * $seconds / $packets")")
    done
    finish
    at_least "$count reporters, the radio alone" 0.3 "$(median "${ratios[@]}")" \
      "$(printf 'x ns-3: %.0f packets/s against %.0f' "$(median "${rates[@]}")" "$(median "${baselines[@]}")")"
  done
}

# far_workers: joins two workers to the latest medium, through a relay that holds each byte for 1 ms.
far_workers() {
  local far
  "$BIN/slow_link" "${ADDRESS#*:}" 1000 >"$WORK/relay-$STARTED" &
  RELAY=$!
  far=$(address_in "$WORK/relay-$STARTED")
  for _ in 1 2; do "$BIN/magpie" worker --quiet --medium "$far" & done
}

finish_far() {
  finish
  kill "$RELAY"
  wait
}

case_slow_link() {
  start medium 500 --workers 2
  far_workers
  form
  collect 15000
  finish_far
  at_least "500 reporters, 2 workers, 1 ms each way" 20 "$(calc "15000 * $SLOT_S / $WALL")" "x real time"

  # Its first working day, from lights on to lights off: the nights and the weekend cost next to nothing.
  local wall
  start_manifest medium "$HERE/office/working-hours.yaml" --workers 2
  far_workers
  await_workers
  ctl step 8h
  wall=$(status wall_s)
  ctl step "${OFFICE_HOURS:-10}h"
  wall=$(calc "$(status wall_s) - $wall")
  finish_far
  at_least "The office's lit hours, the same" 100 "$(calc "${OFFICE_HOURS:-10} * 3600 / $wall")" "x real time"
}

# What sharing out linked cores costs.
case_layouts() {
  local layout one options=(--set duration=20min)
  one=$(time_run "${options[@]}")
  for layout in threads workers; do
    row "500 reporters, 2 $layout" "" 1 "%.2f x one core" "$(calc "$one / $(time_run "${options[@]}" "--$layout" 2)")"
  done
}

# site BUILDINGS OPTION...: runs so many office buildings to the end. Sets CPU, MEMORY (MiB) and READINGS.
site() {
  local user system
  "$HERE/campus.sh" "$1" "$WORK/site"
  /usr/bin/time -f '%U %S %M' -o "$WORK/usage" \
    "$BIN/magpie" run "$WORK/site/campus.yaml" "${@:2}" --out "$WORK/out" --force >"$WORK/log" 2>&1
  read -r user system MEMORY <"$WORK/usage"
  CPU=$(calc "$user + $system") MEMORY=$(calc "$MEMORY / 1024")
  READINGS=$(jq .service.met "$WORK/out/summary.json")
}

case_campus() {
  local one all ones=() alls=() options=(--set reporting.every=1h --set "duration=${CAMPUS_DURATION:-2d}")
  for _ in 1 2 3; do
    site 1 "${options[@]}"
    ones+=("$(calc "$CPU * 1e6 / $READINGS")")
    site 27 "${options[@]}"
    alls+=("$(calc "$CPU * 1e6 / $READINGS")")
  done
  one=$(median "${ones[@]}") all=$(median "${alls[@]}")
  row "27 offices, cost of a reading" "at most 2 x" "$all <= 2 * $one" \
    "%.0f us of CPU against %.0f in one: %.2f x; %d readings" "$all" "$one" "$(calc "$all / $one")" "$READINGS"
  row "27 offices, memory" "at most 1 GiB" "$MEMORY <= 1024" "%.0f MiB" "$MEMORY"
}

case_paced() {
  start run 500
  form
  ctl speed 10
  collect 10000
  finish
  row "500 reporters, paced at 10 x" "within 1%" "$WALL >= 29.7 && $WALL <= 30.3" \
    "300 s in %.3f s, on %.1f%% of a core" "$WALL" "$(calc "100 * $CPU / $WALL")"
}

case_cold_start() {
  local until seconds sources
  start run 500
  form
  until=$(calc "int($(status formed_at_s) + 2 * 500 * $SLOT_S)")
  finish
  seconds=$(time_run --set "duration=${until}s")
  sources=$(tail -n +2 "$WORK/out/received.csv" | cut -d, -f2 | sort -u | wc -l)
  row "Cold start to a full round, 500 reporters" "at most 60 s" "$seconds <= 60 && $sources == 500" \
    "%.1f s, for %d s emulated" "$seconds" "$until"
}

# A machine's speed drifts within seconds, so both networks stay open and take short turns.
case_scale() {
  local small large memory formed forming turn small_cost=0 large_cost=0 turns=20 slots=$((3 * 4096))
  start run 400
  form
  small=("$RUN" "$ADDRESS")
  start run 4096
  form
  large=("$RUN" "$ADDRESS") formed=$(status formed_at_s) forming=$(status wall_s)
  for ((turn = 0; turn < turns; turn++)); do
    turn_to "${small[@]}"
    collect "$slots"
    small_cost=$(calc "$small_cost + $CPU * 1e6 / $DELIVERED / $turns")
    turn_to "${large[@]}"
    collect "$slots"
    large_cost=$(calc "$large_cost + $CPU * 1e6 / $DELIVERED / $turns")
  done
  memory=$(peak_mib)
  finish
  turn_to "${small[@]}"
  finish
  row "4,096 reporters, memory" "at most 1 GiB" "$memory <= 1024" \
    "%.0f MiB; formed after %.0f min, emulated in %.0f s" "$memory" "$(calc "$formed / 60")" "$forming"
  row "4,096 reporters, cost of a slot" "at most 2 x" "$large_cost <= 2 * $small_cost" \
    "%.1f us of CPU against %.1f at 400: %.2f x" "$large_cost" "$small_cost" "$(calc "$large_cost / $small_cost")"
}

case_memory() {
  local short long
  # Saving a checkpoint takes memory of its own, so the short run must have saved some too.
  start run 500 --checkpoint-every 300ms
  ctl step 30min
  short=$(peak_mib)
  ctl step 270min
  long=$(peak_mib)
  finish
  row "500 reporters, ten times as long" "no more memory (2%)" "$long <= 1.02 * $short" \
    "%.1f MiB after 30 min, %.1f MiB after 300 min" "$short" "$long"
}

# Linked cores whose stores have enough work to share out.
case_dense_trace() {
  local one two options=(--set reporters=120 --set duration=20s
    --set "harvest={trace: {file: $WORK/dense.txt, unit: mW, period: 10us}}")
  awk 'BEGIN { for (i = 0; i < 100000; i++) print 2 + sin(i) }' >"$WORK/dense.txt"
  one=$(time_run "${options[@]}")
  two=$(time_run "${options[@]}" --workers 2)
  row "120 reporters on a 100 kHz trace, first 20 s" "" 1 "%.1f s embedded, %.1f s with 2 workers" "$one" "$two"
}

# The same events, so the ratio of the times is that of a slot's cost. The last size fills most of the chip's RAM.
case_library() {
  local size bytes written turn built_in own digest ratios options=(--set duration=2h)
  for size in "1 0" "12288 2048" "12288 12288"; do
    read -r bytes written <<<"$size"
    cc -O2 -shared -fPIC -I "$BIN/../include" -DBALLAST="$bytes" -DWRITTEN="$written" "$HERE/aloha.c" -o "$WORK/aloha.so"
    ratios=()
    for ((turn = 0; turn < 5; turn++)); do
      built_in=$(time_run "${options[@]}" --set protocol.name=aloha)
      digest=$(jq -r .digest "$WORK/out/summary.json")
      own=$(time_run "${options[@]}" --set "protocol.library=$WORK/aloha.so")
      [[ $(jq -r .digest "$WORK/out/summary.json") == "$digest" ]]
      ratios+=("$(calc "$own / $built_in")")
    done
    row "A library over the same protocol built in, 500 reporters, $((written / 1024)) of $((bytes / 1024)) KiB written" \
      "" 1 "%.2f x" "$(median "${ratios[@]}")"
  done
}

case_python() {
  local turn events seconds rates=()
  for ((turn = 0; turn < 5; turn++)); do
    seconds=$(MAGPIE_PYTHON=/usr/bin/python3 time_run --set duration=10min --set reporters=20 \
      --set "protocol.program=$HERE/beacons.py")
    events=$(jq -r .firmware.counters.events.total "$WORK/out/summary.json")
    rates+=("$(calc "$events / $seconds")")
  done
  events=$(median "${rates[@]}")
  row "Firmware in Python, 20 reporters and a sink" "at least 5,000" "$events >= 5000" "%.0f events/s" "$events"
}

# shellcheck source=/dev/null
source "$HERE/images.sh"
# shellcheck source=/dev/null
source "$HERE/watching.sh"

(($# > 0)) || set -- "${CASES[@]}"
for name in "$@"; do
  if ! declare -F "case_$name" >/dev/null; then
    echo "unknown case '$name'; choose from: ${CASES[*]}" >&2
    exit 2
  fi
done
echo "$(nproc) cores of$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2), load $(cut -d' ' -f1 /proc/loadavg)"
printf '\n| Case | Measured | Target | |\n|---|---|---|---|\n'
for name in "$@"; do "case_$name"; done
exit "$MISSED"

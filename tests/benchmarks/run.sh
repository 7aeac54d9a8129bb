#!/usr/bin/env bash
# Measures the real program from outside, through `magpie ctl`, and prints a Markdown table.
# Usage: run.sh [CASE...]; by default all of them. Exits with 1 if a target is missed.
# shellcheck disable=SC2317 # The cases are called by name.
set -euo pipefail
export LC_ALL=C

HERE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
BIN=${BIN:-$HERE/../../build/bin}
CASES=(embedded workers paced cold_start scale memory slow_link dense_trace schedulers)
SLOT_S=0.03
WORK=$(mktemp -d)
MISSED=0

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

# start COMMAND REPORTERS [OPTION...]: a paused run.
start() {
  rm -f "$WORK/log-$2"
  "$BIN/magpie" "$1" "$HERE/steady.yaml" --set "reporters=$2" "${@:3}" --out "$WORK/out-$2" --force \
    --paused --listen 127.0.0.1:0 >"$WORK/log-$2" 2>&1 &
  RUN=$! REPORTERS=$2
  ADDRESS=$(address_in "$WORK/log-$2")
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

# Steps on until a whole round has been delivered.
form() {
  ctl status
  while [[ $(status state) == joining ]]; do ctl status; done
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

# steady SLOTS: sets RATE (packets a wall second) and COST (CPU microseconds a packet), as medians of three.
steady() {
  local rates=() costs=()
  for _ in 1 2 3; do
    collect "$1"
    rates+=("$(calc "$DELIVERED / $WALL")") costs+=("$(calc "$CPU * 1e6 / $DELIVERED")")
  done
  RATE=$(median "${rates[@]}") COST=$(median "${costs[@]}")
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

case_embedded() {
  local size count times baseline packets seconds cpu rates costs
  for size in 120:2 500:8 1000:15; do
    count=${size%:*} times=${size#*:} rates=() costs=()
    start run "$count"
    form
    steady 60000
    finish
    if [[ ! -x $BIN/ns3_baseline ]]; then
      row "$count reporters, embedded" "" 1 "%.0f packets/s; ns-3 is not installed" "$RATE"
      continue
    fi
    for _ in 1 2 3; do
      read -r packets seconds cpu < <("$BIN/ns3_baseline" "$count" $((1500000 / count)))
      rates+=("$(calc "$packets / $seconds")") costs+=("$(calc "$cpu * 1e6 / $packets")")
    done
    baseline=$(median "${rates[@]}")
    row "$count reporters, embedded" "at least $times x ns-3" "$RATE >= $times * $baseline" \
      "%.1f x ns-3: %.0f packets/s against %.0f; %.0f us of CPU each against %.0f" \
      "$(calc "$RATE / $baseline")" "$RATE" "$baseline" "$COST" "$(median "${costs[@]}")"
  done
}

case_workers() {
  local workers target
  for workers in 1 2 4; do
    start run 500 --workers "$workers"
    form
    steady 5000
    finish
    target=
    ((workers != 2)) || target="at least 25 x"
    row "500 reporters, gRPC, --workers $workers" "$target" "$RATE * $SLOT_S >= 25" \
      "%.0f x real time; %.0f us of CPU a slot" "$(calc "$RATE * $SLOT_S")" "$COST"
  done
}

case_paced() {
  start run 500
  form
  ctl speed 10
  collect 20000
  finish
  row "500 reporters, paced at 10 x" "within 1%" "$WALL >= 59.4 && $WALL <= 60.6" \
    "600 s in %.3f s, on %.1f%% of a core" "$WALL" "$(calc "100 * $CPU / $WALL")"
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
  local small large memory formed forming turn small_cost=0 large_cost=0 turns=60 slots=$((3 * 4096))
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
  start run 500
  ctl step 30min
  short=$(peak_mib)
  ctl step 270min
  long=$(peak_mib)
  finish
  row "500 reporters, ten times as long" "no more memory (2%)" "$long <= 1.02 * $short" \
    "%.1f MiB after 30 min, %.1f MiB after 300 min" "$short" "$long"
}

case_slow_link() {
  local relay far
  start medium 120 --workers 2
  "$BIN/slow_link" "${ADDRESS#*:}" 1000 >"$WORK/relay" &
  relay=$!
  far=$(address_in "$WORK/relay")
  for _ in 1 2; do "$BIN/magpie" worker --quiet --medium "$far" & done
  form
  steady 600
  finish
  kill "$relay"
  wait
  row "120 reporters, 2 workers, 1 ms each way" "" 1 "%.1f x real time; %.2f ms a slot" \
    "$(calc "$RATE * $SLOT_S")" "$(calc "1000 / $RATE")"
}

# The one kind of run here whose devices have enough work to share out.
case_dense_trace() {
  local one two options=(--set reporters=120 --set duration=20s
    --set "harvest={trace: {file: $WORK/dense.txt, unit: mW, period: 10us}}")
  awk 'BEGIN { for (i = 0; i < 100000; i++) print 2 + sin(i) }' >"$WORK/dense.txt"
  one=$(time_run "${options[@]}")
  two=$(time_run "${options[@]}" --workers 2)
  row "120 reporters on a 100 kHz trace, first 20 s" "" 1 "%.1f s embedded, %.1f s with 2 workers" "$one" "$two"
}

case_schedulers() {
  local name wall cpu
  "$BIN/caf_schedulers" >"$WORK/schedulers"
  while read -r name wall cpu; do
    row "An empty window, CAF scheduler: $name" "" 1 "%s us of wall time, %s us of CPU" "$wall" "$cpu"
  done <"$WORK/schedulers"
}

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

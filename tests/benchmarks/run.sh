#!/usr/bin/env bash
# Measures the real program from outside, through `magpie ctl`, and prints a Markdown table.
# Usage: run.sh [CASE...]; by default all of them. Exits with 1 if a target is missed.
# shellcheck disable=SC2317 # The cases are called by name.
set -euo pipefail
export LC_ALL=C

HERE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
BIN=${BIN:-$HERE/../../build/bin}
CASES=(embedded workers slow_link threads office campus paced cold_start scale memory dense_trace library images schedulers)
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
  local name=$((++STARTED))
  "$BIN/magpie" "$1" "$HERE/steady.yaml" --set "reporters=$2" "${@:3}" --out "$WORK/out-$name" --force \
    --paused --listen 127.0.0.1:0 >"$WORK/log-$name" 2>&1 &
  RUN=$! REPORTERS=$2
  ADDRESS=$(address_in "$WORK/log-$name")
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

medium_seconds() { awk '{ print $1 / 1e9 }' "/proc/$RUN/schedstat"; }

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

# collect SLOTS: sets WALL, CPU, DELIVERED and MEDIUM, the CPU time of the engine's thread, for that many more.
collect() {
  local wall delivered cpu medium
  wall=$(status wall_s) delivered=$(status delivered) cpu=$(cpu_seconds) medium=$(medium_seconds)
  ctl step "$(calc "$1 * $SLOT_S")s"
  WALL=$(calc "$(status wall_s) - $wall") CPU=$(calc "$(cpu_seconds) - $cpu")
  DELIVERED=$(($(status delivered) - delivered)) MEDIUM=$(calc "$(medium_seconds) - $medium")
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

# compare SLOTS BASE OTHER: each a process and its address. They take turns, so that the machine's changes of
# speed fall on both alike. Sets RATE and COST for OTHER, RATIO to its rate over BASE's, and
# SERIAL and SHARE to its medium's cost of a slot: in microseconds, and over BASE's.
compare() {
  local turn base base_cost rates=() costs=() ratios=() serials=() shares=()
  for ((turn = 0; turn < TURNS; turn++)); do
    turn_to "$2" "$3"
    collect "$1"
    base=$(calc "$DELIVERED / $WALL") base_cost=$(calc "$MEDIUM * 1e6 / $DELIVERED")
    turn_to "$4" "$5"
    collect "$1"
    rates+=("$(calc "$DELIVERED / $WALL")") costs+=("$(calc "$CPU * 1e6 / $DELIVERED")")
    ratios+=("$(calc "$DELIVERED / $WALL / $base")")
    serials+=("$(calc "$MEDIUM * 1e6 / $DELIVERED")") shares+=("$(calc "${serials[-1]} / $base_cost")")
  done
  SERIAL=$(median "${serials[@]}") SHARE=$(median "${shares[@]}")
  RATE=$(median "${rates[@]}") COST=$(median "${costs[@]}") RATIO=$(median "${ratios[@]}")
  finish
  turn_to "$2" "$3"
  finish
}

# against_embedded REPORTERS OPTION...: compares a run that has those options with one that has none.
against_embedded() {
  local base
  start run "$1"
  form
  base=("$RUN" "$ADDRESS")
  start run "$@"
  form
  compare 60000 "${base[@]}" "$RUN" "$ADDRESS"
}

case_embedded() {
  local count turn packets seconds rates baselines ratios
  for count in 120 500 1000; do
    rates=() baselines=() ratios=()
    start run "$count"
    form
    for ((turn = 0; turn < TURNS; turn++)); do
      collect 60000
      rates+=("$(calc "$DELIVERED / $WALL")")
      read -r packets seconds _ < <("$BIN/ns3_baseline" "$count" 60000)
      baselines+=("$(calc "$packets / $seconds")") ratios+=("$(calc "${rates[-1]} * $seconds / $packets")")
    done
    finish
    RATIO=$(median "${ratios[@]}")
    row "$count reporters, embedded" "at least 0.5 x" "$RATIO >= 0.5" "%.2f x ns-3: %.0f packets/s against %.0f" \
      "$RATIO" "$(median "${rates[@]}")" "$(median "${baselines[@]}")"
  done
}

case_workers() {
  against_embedded 500 --workers 2
  row "500 reporters, 2 workers" "at least 0.6 x" "$RATIO >= 0.6" \
    "%.2f x embedded: %.0f x real time; %.1f us of CPU a slot" "$RATIO" "$(calc "$RATE * $SLOT_S")" "$COST"
  row "The medium's own share of that" "" 1 "%.1f us of CPU a slot: %.2f of an embedded run's" "$SERIAL" "$SHARE"
}

case_threads() {
  against_embedded 1000 --threads 2
  row "1000 reporters, 2 threads" "at least 1.3 x" "$RATIO >= 1.3" \
    "%.2f x one thread: %.0f x real time; %.1f us of CPU a slot" "$RATIO" "$(calc "$RATE * $SLOT_S")" "$COST"
}

case_slow_link() {
  local near relay far
  start run 120 --workers 2
  form
  near=("$RUN" "$ADDRESS")
  start medium 120 --workers 2
  "$BIN/slow_link" "${ADDRESS#*:}" 1000 >"$WORK/relay" &
  relay=$!
  far=$(address_in "$WORK/relay")
  for _ in 1 2; do "$BIN/magpie" worker --quiet --medium "$far" & done
  form
  compare 60000 "${near[@]}" "$RUN" "$ADDRESS"
  kill "$relay"
  wait
  row "120 reporters, 2 workers, 1 ms each way" "at least 0.7 x" "$RATIO >= 0.7" \
    "%.2f x loopback: %.0f x real time" "$RATIO" "$(calc "$RATE * $SLOT_S")"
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

case_office() {
  local speed
  site 1
  speed=$(jq '.simulated_s / .wall_s' "$WORK/out/summary.json")
  row "An office lit in working hours, 8 days" "at least 20,000 x" "$speed >= 20000" \
    "%.0f x real time; %d readings" "$speed" "$READINGS"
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
  start run 500
  ctl step 30min
  short=$(peak_mib)
  ctl step 270min
  long=$(peak_mib)
  finish
  row "500 reporters, ten times as long" "no more memory (2%)" "$long <= 1.02 * $short" \
    "%.1f MiB after 30 min, %.1f MiB after 300 min" "$short" "$long"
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

# The same events, so the ratio of the times is that of a slot's cost. The last size fills most of the chip's RAM.
case_library() {
  local size bytes written target turn built_in own digest ratios options=(--set duration=2h)
  for size in "1 0 at most 1.5 x" "12288 2048 at most 1.5 x" "12288 12288"; do
    read -r bytes written target <<<"$size"
    cc -O2 -shared -fPIC -I "$BIN/../include" -DBALLAST="$bytes" -DWRITTEN="$written" "$HERE/aloha.c" -o "$WORK/aloha.so"
    ratios=()
    for ((turn = 0; turn < TURNS; turn++)); do
      built_in=$(time_run "${options[@]}" --set protocol.name=aloha)
      digest=$(jq -r .digest "$WORK/out/summary.json")
      own=$(time_run "${options[@]}" --set "protocol.library=$WORK/aloha.so")
      [[ $(jq -r .digest "$WORK/out/summary.json") == "$digest" ]]
      ratios+=("$(calc "$own / $built_in")")
    done
    row "A library over the same protocol built in, 500 reporters, $((written / 1024)) of $((bytes / 1024)) KiB written" \
      "$target" "$(median "${ratios[@]}") <= 1.5" "%.2f x" "$(median "${ratios[@]}")"
  done
}

case_schedulers() {
  local name wall cpu
  "$BIN/caf_schedulers" >"$WORK/schedulers"
  while read -r name wall cpu; do
    row "An empty window, CAF scheduler: $name" "" 1 "%s us of wall time, %s us of CPU" "$wall" "$cpu"
  done <"$WORK/schedulers"
}

# shellcheck source=/dev/null
source "$HERE/images.sh"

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

# shellcheck shell=bash
# The cases of run.sh for the live view: what it costs a run, how long a seek takes, and how smooth the page is.

OFFICE=$HERE/../../deploy/examples/office/board.yaml
HALL=$HERE/../../deploy/examples/sites/hall.yaml

# Asks for what the page does until the run has gone. It asks a third as often, as the run has a third of a processor.
act_as_the_page() {
  local url base query time
  address_in "$1" >/dev/null
  url=$(grep -o -m1 'http://[^ ]*' "$1")
  base=${url%%/\?*} query=${url##*/}
  while time=$(curl -sf "$base/control$query" -d '{"devices": {}}' | grep -o -m1 '"time_s": [0-9.]*' | cut -d' ' -f2); do
    curl -s "$base/control$query" -d '{"faults": {}}' --next -s "$base/marks$query" "$base/flights$query&from=0&until=$time" \
      "$base/timeline$query&from=0&until=$time&columns=330&first_row=0&rows=16" >/dev/null || break
    sleep 0.6
  done
}

# timed_run HOW OPTION...: a whole run that is plain, served or watched, on the first processor that may be used.
timed_run() {
  local web=() processor
  processor=$(awk '/^Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)
  [[ $1 == plain ]] || web=(--web 127.0.0.1:0)
  /usr/bin/time -o "$WORK/time-$1" -f '%U + %S' taskset -c "$processor" \
    "$BIN/magpie" run "${@:2}" "${web[@]}" --out "$WORK/$1" --force >"$WORK/log-$1" 2>&1
}

# over_plain HOW: its processor time over that of the plain run.
over_plain() {
  [[ $(jq -r .digest "$WORK/$1/summary.json") == $(jq -r .digest "$WORK/plain/summary.json") ]] || {
    echo "the view changed the digest" >&2
    exit 1
  }
  calc "($(<"$WORK/time-$1")) / ($(<"$WORK/time-plain"))"
}

# cost_of_watching NAME OPTION... The three runs share one processor, so a change in its speed touches them alike.
cost_of_watching() {
  local turn how job jobs unwatched=() looked_at=()
  for ((turn = 0; turn < ${WATCHING_TURNS:-3}; turn++)); do
    rm -f "$WORK/log-watched"
    jobs=()
    for how in plain served watched; do
      timed_run "$how" "${@:2}" &
      jobs+=("$!")
    done
    act_as_the_page "$WORK/log-watched"
    for job in "${jobs[@]}"; do wait "$job"; done
    unwatched+=("$(over_plain served)")
    looked_at+=("$(over_plain watched)")
  done
  row "$1, with a view that nobody opens" "at most 1.05 x" "$(median "${unwatched[@]}") <= 1.05" \
    "%.3f x the CPU time" "$(median "${unwatched[@]}")"
  row "$1, watched" "" 1 "%.3f x the CPU time" "$(median "${looked_at[@]}")"
}

case_watching() {
  local turn began slowest seeks=()
  cost_of_watching "1000 reporters" "$HERE/steady.yaml" --set reporters=1000 --set duration=3h
  cost_of_watching "The office" "$OFFICE"

  "$BIN/magpie" view "$WORK/plain" --listen 127.0.0.1:0 >"$WORK/log-view" 2>&1 &
  # shellcheck disable=SC2034 # For ctl and finish.
  RUN=$! ADDRESS=$(address_in "$WORK/log-view")
  ctl wait
  # Steps of 73 h go round the eight days unevenly, forwards and backwards.
  for ((turn = 1; turn <= 30; turn++)); do
    began=$EPOCHREALTIME
    ctl seek "$((turn * 73 % 192))h"
    seeks+=("$(calc "$EPOCHREALTIME - $began")")
  done
  finish
  slowest=$(printf '%s\n' "${seeks[@]}" | sort -g | tail -n 1)
  row "A seek within the office's eight days" "at most 2 s" "$slowest <= 2" "%.2f s at most, and %.2f s in the median" \
    "$slowest" "$(median "${seeks[@]}")"
}

# At this pace the devices charge, boot, find the sink and report while the page is in use.
case_smoothness() {
  local url median p95 longest activity
  cp "$HERE/../harness/output/report/package.json" "$WORK"
  npm install --prefix "$WORK" --prefer-offline --ignore-scripts --no-audit --no-fund --silent
  "$BIN/magpie" run "$HALL" --out "$WORK/out" --force --paused --speed 300 --web 127.0.0.1:0 >"$WORK/log-hall" 2>&1 &
  address_in "$WORK/log-hall" >/dev/null
  url=$(grep -o -m1 'http://[^ ]*' "$WORK/log-hall")
  NODE_PATH=$WORK/node_modules node "$HERE/frame_times.js" "$url" >"$WORK/frames"
  kill $!
  while read -r median p95 longest activity; do
    row "1,000 devices in Chromium, $activity" "95% within 34 ms" "$p95 <= 34" \
      "%.0f ms between frames in the median, %.0f ms for 95%%, %.0f ms at most" "$median" "$p95" "$longest"
  done <"$WORK/frames"
}

# shellcheck shell=bash
# The case `watching` of run.sh: what the live view costs a run, and how long a seek takes.

OFFICE=$HERE/../../deploy/examples/office/board.yaml

# Asks for what the page does, as often, until the run has gone.
act_as_the_page() {
  local url base query time
  address_in "$1" >/dev/null
  url=$(grep -o -m1 'http://[^ ]*' "$1")
  base=${url%%/\?*} query=${url##*/}
  while time=$(curl -sf "$base/control$query" -d '{"devices": {}}' | grep -o -m1 '"time_s": [0-9.]*' | cut -d' ' -f2); do
    curl -s "$base/control$query" -d '{"faults": {}}' --next -s "$base/marks$query" "$base/flights$query&from=0&until=$time" \
      "$base/timeline$query&from=0&until=$time&columns=330&first_row=0&rows=16" >/dev/null || break
    sleep 0.2
  done
}

# cpu_of HOW OPTION...: the processor time of a whole run that is plain, served or watched.
cpu_of() {
  local web=()
  [[ $1 == plain ]] || web=(--web 127.0.0.1:0)
  : >"$WORK/log"
  [[ $1 != watched ]] || act_as_the_page "$WORK/log" >/dev/null &
  /usr/bin/time -o "$WORK/time" -f '%U + %S' "$BIN/magpie" run "${@:2}" "${web[@]}" --out "$WORK/$1" --force >>"$WORK/log" 2>&1
  wait
  [[ $(jq -r .digest "$WORK/$1/summary.json") == $(jq -r .digest "$WORK/plain/summary.json") ]] || {
    echo "the view changed the digest" >&2
    exit 1
  }
  calc "$(<"$WORK/time")"
}

# cost_of_watching NAME OPTION...
cost_of_watching() {
  local turn plain served watched unwatched=() looked_at=()
  for ((turn = 0; turn < ${WATCHING_TURNS:-7}; turn++)); do
    plain=$(cpu_of plain "${@:2}")
    served=$(cpu_of served "${@:2}")
    watched=$(cpu_of watched "${@:2}")
    unwatched+=("$(calc "$served / $plain")") looked_at+=("$(calc "$watched / $plain")")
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

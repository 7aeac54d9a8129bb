# shellcheck shell=bash
# The case `images` of run.sh: every device runs the flash image that `./dev firmware` ships.

# image_speed OPTION...: prints simulated over wall time.
image_speed() {
  "$BIN/magpie" run "$HERE/images.yaml" --set "sink.image=$BIN/../firmware/magpie-sink.elf" \
    --set "nodes=[{ids: [1-100], image: '$BIN/../firmware/magpie-reporter.elf'}]" "$@" \
    --out "$WORK/out" --force >"$WORK/log" 2>&1 || return
  jq -e 'select(.service.reporters_heard == 100) | .simulated_s / .wall_s' "$WORK/out/summary.json"
}

case_images() {
  local one two digest speeds=() ratios=()
  for _ in 1 2 3; do
    one=$(image_speed)
    digest=$(jq -r .digest "$WORK/out/summary.json")
    two=$(image_speed --workers 2)
    [[ $(jq -r .digest "$WORK/out/summary.json") == "$digest" ]]
    speeds+=("$one") ratios+=("$(calc "$two / $one")")
  done
  one=$(median "${speeds[@]}") two=$(median "${ratios[@]}")
  row "100 images, one core" "at least 100 x" "$one >= 100" "%.0f x real time" "$one"
  row "100 images, 2 workers" "at least 1.5 x" "$two >= 1.5" "%.2f x one core" "$two"
}

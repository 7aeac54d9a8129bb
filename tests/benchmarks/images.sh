# shellcheck shell=bash
# The case `images` of run.sh: every device runs the flash image that `./dev firmware` ships.

# start_images OPTION...: a run in which nearly every reporter has been heard.
start_images() {
  start_manifest run "$HERE/images.yaml" --set "sink.image=$BIN/../firmware/magpie-sink.elf" \
    --set "nodes=[{ids: [1-500], image: '$BIN/../firmware/magpie-reporter.elf'}]" "$@"
  await_workers
  ctl step "${IMAGES_WARM_UP:-30min}"
  layouts+=("$RUN $ADDRESS")
}

# The three layouts take turns through the same minutes of the same run.
case_images() {
  local layouts=() turn layout wall walls speeds=() threads=() workers=() digest
  start_images
  start_images --threads 2
  start_images --workers 2
  for ((turn = 0; turn < TURNS; turn++)); do
    walls=()
    for layout in "${layouts[@]}"; do
      turn_to "${layout% *}" "${layout#* }"
      wall=$(status wall_s)
      ctl step 1min
      walls+=("$(calc "$(status wall_s) - $wall")")
    done
    speeds+=("$(calc "60 / ${walls[0]}")")
    threads+=("$(calc "${walls[0]} / ${walls[1]}")") workers+=("$(calc "${walls[0]} / ${walls[2]}")")
  done
  for layout in "${layouts[@]}"; do
    turn_to "${layout% *}" "${layout#* }"
    finish
  done
  digest=$(jq -r .digest "$WORK/out-$STARTED/summary.json")
  for layout in 1 2; do [[ $(jq -r .digest "$WORK/out-$((STARTED - layout))/summary.json") == "$digest" ]]; done
  row "500 images, one core" "" 1 "%.0f x real time; %d heard" "$(median "${speeds[@]}")" \
    "$(jq .service.reporters_heard "$WORK/out-$STARTED/summary.json")"
  at_least "500 images, 2 threads" 1.5 "$(median "${threads[@]}")" "x one core"
  at_least "500 images, 2 workers" 1.3 "$(median "${workers[@]}")" "x one core"
}

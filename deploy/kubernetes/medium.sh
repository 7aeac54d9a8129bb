#!/bin/bash
# Runs the medium, with its log also on the claim, where it outlasts the pod.
exec 3> >(trap '' INT TERM && exec tee -a /results/medium.log)
logger=$!
echo "$(date -u +%FT%TZ): the medium starts in $HOSTNAME" >&3
"$@" >&3 2>&3 3>&- &
medium=$!
exec 3>&-

await_medium() {
  wait "$medium" 2>/dev/null
  local status=$?
  wait "$logger"
  exit "$status"
}

# A medium that is asked to end sends its workers home, and the next one would have none. One that is killed
# leaves them waiting, and the next one goes on from the checkpoint.
trap 'if [[ -e /results/summary.json && ! -e /results/resume.checkpoint ]]; then kill "$medium"
      else kill -KILL "$medium"; fi; await_medium' TERM
await_medium

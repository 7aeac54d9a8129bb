#!/bin/bash
# Usage: await.sh JOB [ready]. Waits until the Job has ended, and exits with 0 if it is complete; or with 'ready',
# until its pod runs. 'kubectl wait' knows one outcome only. Gives up after MAGPIE_AWAIT_HOURS, by default a week.
set -euo pipefail

fields='{.status.conditions[?(@.status=="True")].type} ready={.status.ready};'
while ((SECONDS < ${MAGPIE_AWAIT_HOURS:-168} * 3600)); do
  state=$(kubectl get job "$1" --output "jsonpath=$fields")
  if [[ $state == *Failed* ]]; then
    echo "$1 has failed: see 'kubectl logs job/$1'" >&2
    exit 1
  fi
  if [[ $state == *Complete* || (${2:-} == ready && $state == *'ready=1;') ]]; then exit 0; fi
  sleep 2
done
echo "$1 has not ended yet" >&2
exit 3

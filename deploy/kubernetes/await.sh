#!/bin/bash
# Usage: await.sh JOB [ready]. Waits until the Job has ended, or with 'ready', until its pod runs. Meanwhile it says
# what keeps pods from starting. 'kubectl wait' knows one outcome only, and no causes.
#
# Exits with 0 if the Job is complete, 1 if it has failed, and 3 if it gave up waiting, which leaves the Job as it is.
# It gives up after MAGPIE_AWAIT_HOURS, or once pods could not start or the cluster has not answered for
# MAGPIE_AWAIT_STUCK_SECONDS.

# Not -e, under which any failed command would pass for a failed Job.
set -uo pipefail
name=@name@
job=${1:-}
[[ -n $job ]] || { echo "usage: $0 JOB [ready]" >&2 && exit 2; }

ask() { kubectl --request-timeout=30s "$@"; }

give_up() {
  echo "$1" >&2
  exit 3
}

pending_pods() {
  ask get pods --selector "app.kubernetes.io/instance=$name" --field-selector status.phase=Pending --output go-template='
    {{- range .items}}{{.metadata.name}} has not started
      {{- range .status.conditions}}{{if eq .reason "Unschedulable"}}: {{.message}}{{end}}{{end}}
      {{- range .status.containerStatuses}}{{with .state.waiting}}: {{.reason}} {{or .message ""}}{{end}}{{end}}
      {{- "\n"}}{{end}}'
}

# A pod that a quota or a LimitRange refuses never exists, so only an event tells of it.
refused_pods() {
  local other uid wanted active succeeded conditions cause
  ask get jobs --selector "app.kubernetes.io/instance=$name" --output go-template='
    {{- range .items}}{{.metadata.name}} {{.metadata.uid}} {{.spec.completions}} {{or .status.active 0}} {{""}}
      {{- or .status.succeeded 0}}{{range .status.conditions}} {{.type}}{{end}}{{"\n"}}{{end}}' |
    while read -r other uid wanted active succeeded conditions; do
      if [[ $conditions == *Failed* ]]; then
        echo "$other has failed: see 'kubectl logs job/$other'"
      elif [[ $wanted$active$succeeded =~ ^[0-9]{3,}$ ]] && ((active + succeeded < wanted)); then
        cause=$(ask get events --field-selector "involvedObject.uid=$uid,reason=FailedCreate" \
          --output 'jsonpath={range .items[*]}{.message}{"\n"}{end}' | tail -n 1)
        # Each try names another pod.
        [[ -z $cause ]] || echo "$other lacks pods: ${cause##*\" is }"
      fi
    done
}

fields='{.status.conditions[?(@.status=="True")].type} ready={.status.ready};'
obstacles='' told='' stuck_since='' next_look=2
while :; do
  if ! state=$(ask get job "$job" --ignore-not-found --output "jsonpath=$fields"); then
    obstacles='The cluster does not answer. Asking again.' next_look=0
  elif [[ -z $state ]]; then
    give_up "There is no Job $job."
  elif [[ $state == *Failed* ]]; then
    # They would hold their processors while they wait for another medium.
    [[ $job != "$name-medium" ]] || ask patch job "$name-worker" --patch '{"spec": {"suspend": true}}' >/dev/null
    echo "$job has failed: see 'kubectl logs job/$job'" >&2
    exit 1
  elif [[ $state == *Complete* || (${2:-} == ready && $state == *'ready=1;') ]]; then
    exit 0
  elif ((SECONDS >= next_look)); then
    obstacles=$(pending_pods && refused_pods) next_look=$((SECONDS + 10))
    # The reader needs none of the others.
    [[ ${2:-} != ready ]] || obstacles=$(grep "^$job" <<<"$obstacles")
  fi

  [[ -z $obstacles || $obstacles == "$told" ]] || echo "$obstacles" >&2
  told=$obstacles
  # Shards can take turns, but a run needs all its pods at once.
  if [[ -z $obstacles || ($job == "$name-shard" && $state == *ready=[1-9]*) ]]; then
    stuck_since=''
  elif ((SECONDS - ${stuck_since:=$SECONDS} >= ${MAGPIE_AWAIT_STUCK_SECONDS:-600})); then
    give_up "$job is stuck, and is left as it is. Where pods do not fit or are refused, see --workers, --cpu,
--cpu-limit, --memory, --memory-limit and --user of 'magpie deploy kubernetes'."
  fi
  ((SECONDS < ${MAGPIE_AWAIT_HOURS:-168} * 3600)) || give_up "$job is not known to have ended."
  # A long wait asks less often.
  sleep $((SECONDS < 80 ? 2 + SECONDS / 10 : 10))
done

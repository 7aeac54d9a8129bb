#!/bin/bash
# Once the launch has ended, copies its results into results/, and only then deletes all its objects but the claim.
# Exits with 0 if the Job was complete, 1 if it had failed, and 3 if a step could not be done, when it can be run again.
set -uo pipefail
name=@name@
job=$name-@last_role@

stop() {
  echo "$1" >&2
  exit 3
}
cd "$(dirname "$0")" || exit 3

input=$(kubectl get pvc "$name-results" --output 'jsonpath={.metadata.annotations.magpie-input}')
[[ $input == @input_hash@ ]] ||
  stop "Nothing was copied or deleted: the claim $name-results is not known to hold the results of this input."
MAGPIE_AWAIT_HOURS=0 ./await.sh "$job"
outcome=$?
((outcome <= 1)) || stop "Nothing was copied or deleted."
kubectl logs "job/$job"

draft=$(mktemp -d copying-XXXXXX) || exit 3
trap 'rm -rf "$draft"' EXIT
if ! { kubectl replace --force --cascade=foreground --timeout=5m --filename afterwards/reader.yaml &&
  ./await.sh "$name-reader" ready &&
  kubectl exec "job/$name-reader" -- tar -c -C / --exclude=lost+found results | tar -x -C "$draft"; }; then
  stop "The results could not be copied, so nothing was deleted."
fi
if [[ -e results ]]; then
  earlier=1
  while [[ -e results-earlier-$earlier ]]; do ((++earlier)); done
  mv results "results-earlier-$earlier" || exit 3
fi
mv "$draft/results" results || exit 3

kubectl delete job,service,secret,configmap --cascade=foreground --timeout=5m \
  --selector "app.kubernetes.io/instance=$name" || stop "The results are in results/, but objects are left."
echo "The results are in results/. They also stay on the claim $name-results, which is yours to remove."
exit "$outcome"

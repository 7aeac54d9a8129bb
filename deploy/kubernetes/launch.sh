#!/bin/bash
# Creates the objects, or refuses with status 2 and creates none. Results of the same input on the claim are resumed.
set -euo pipefail
cd "$(dirname "$0")"
name=@name@
ours=app.kubernetes.io/instance=$name

refuse() {
  echo "Nothing was launched: $1" >&2
  exit 2
}

earlier=$(kubectl get job,pod,service,secret,configmap --selector "$ours" --output name) ||
  refuse "the cluster does not answer."
[[ -z $earlier ]] || refuse "$name is already there:
$earlier
Finish that launch, or give this one another --name. To end it instead:
  kubectl delete job,service,secret,configmap --cascade=foreground --selector $ours"

claim=$(kubectl get pvc "$name-results" --ignore-not-found \
  --output 'jsonpath=input={.metadata.annotations.magpie-input}') || refuse "the cluster does not answer."
objects=(--filename .)
case $claim in
  '') ;;
  input=@input_hash@) objects+=(--selector "$ours") ;;
  input=) refuse "the claim $name-results does not say what its results are of. If they are of this input, run:
  kubectl annotate pvc $name-results magpie-input=@input_hash@
If not, give this launch another --name." ;;
  *) refuse "the claim $name-results holds the results of another manifest, seed or campaign.
Give this launch another --name, or if you no longer need them, delete that claim." ;;
esac

kubectl create "${objects[@]}" --dry-run=server >/dev/null || refuse "the cluster would not take all of it."
kubectl create "${objects[@]}"

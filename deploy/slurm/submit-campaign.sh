#!/bin/bash
# Submits the shards, and a merge that follows them. Arguments go to sbatch, such as --partition=short or --wait.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")"
export MAGPIE_FOLDER=$PWD
# With --wait, a shard that found a failure makes sbatch fail too, and the merge is wanted all the more.
shards=$(sbatch --parsable "$@" shards.sbatch) || [[ -n $shards ]]
echo "Submitted job array ${shards%%;*}"
exec sbatch --dependency="afterany:${shards%%;*}" "$@" merge.sbatch

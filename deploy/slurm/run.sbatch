#!/bin/bash
#SBATCH --job-name=@name@
#SBATCH --nodes=@nodes@
#SBATCH --ntasks=@workers@
#SBATCH --cpus-per-task=@threads@
#SBATCH --requeue
#SBATCH --open-mode=append
# One emulation: the medium runs on the job's first node, and each task is a worker.
# Requeued or submitted again, it goes on where it ended.
set -euo pipefail

folder=@folder@
magpie=@program@
cd "${MAGPIE_FOLDER:-$folder}"
magpie=${MAGPIE_PROGRAM:-$magpie}

address=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
host=${MAGPIE_MEDIUM_HOST:-$address}
# Jobs that share a node get different ports, below those that the kernel hands out.
port=${MAGPIE_MEDIUM_PORT:-$((20000 + SLURM_JOB_ID % 10000))}

# A task starts its worker again, unless that has finished or was refused.
# shellcheck disable=SC2016 # For the task's shell to expand.
again='for _ in 1 2 3 4 5 6 7 8; do "$@" && exit; [ $? -ne 2 ] || exit 2; done; exit 3'
srun --label --kill-on-bad-exit=0 --wait=0 --cpus-per-task=@threads@ sh -c "$again" task \
  "$magpie" worker --medium "$host:$port" --threads @threads@ \
  --tls-ca secrets/tls.crt --tls-name @tls_name@ --token-file secrets/token@library_option@ &
workers=$!

# When the job is cancelled or out of time, stay until the medium has written what it has.
trap : TERM
status=0
"$magpie" medium manifest.yaml --listen "0.0.0.0:$port" --workers @workers@ --speed @speed@ --out results \
  --resume --replace-within 5min \
  --tls-cert secrets/tls.crt --tls-key secrets/tls.key --token-file secrets/token || status=$?

# Workers that never got to join would otherwise go on waiting.
for _ in {1..30}; do
  if ((status != 0)) || ! kill -0 "$workers" 2>/dev/null; then break; fi
  sleep 0.1
done
kill "$workers" 2>/dev/null || true
wait "$workers" || true
exit "$status"

#!/bin/bash
#SBATCH --job-name=@name@
#SBATCH --nodes=@nodes@
#SBATCH --ntasks=@workers@
#SBATCH --cpus-per-task=@threads@
#SBATCH --no-requeue
# One emulation: the medium runs on the job's first node, and each task is a worker.
set -euo pipefail

folder=@folder@
magpie=@program@
cd "${MAGPIE_FOLDER:-$folder}"
magpie=${MAGPIE_PROGRAM:-$magpie}

address=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
host=${MAGPIE_MEDIUM_HOST:-$address}
# Jobs that share a node get different ports, below those that the kernel hands out.
port=${MAGPIE_MEDIUM_PORT:-$((20000 + SLURM_JOB_ID % 10000))}

srun --label --cpus-per-task=@threads@ "$magpie" worker --medium "$host:$port" --threads @threads@ \
  --tls-ca secrets/tls.crt --tls-name @tls_name@ --token-file secrets/token@library_option@ &
workers=$!

# When the job is cancelled or out of time, stay until the medium has written what it has.
trap : TERM
status=0
"$magpie" medium manifest.yaml --listen "0.0.0.0:$port" --workers @workers@ --speed @speed@ --out results \
  --tls-cert secrets/tls.crt --tls-key secrets/tls.key --token-file secrets/token || status=$?

# Workers that never got to join would otherwise go on waiting.
if ((status != 0)); then kill "$workers" 2>/dev/null || true; fi
wait "$workers" || true
exit "$status"

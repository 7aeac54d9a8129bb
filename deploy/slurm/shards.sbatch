#!/bin/bash
#SBATCH --job-name=@name@
#SBATCH --array=0-@last_worker@
#SBATCH --cpus-per-task=@threads@
# One share of a campaign. Submitted again, it goes on where it ended.
set -euo pipefail

folder=@folder@
magpie=@program@
cd "${MAGPIE_FOLDER:-$folder}"
exec "${MAGPIE_PROGRAM:-$magpie}" campaign campaign.yaml@overrides@ --out results \
  --jobs @threads@ --shard "$SLURM_ARRAY_TASK_ID/@workers@"

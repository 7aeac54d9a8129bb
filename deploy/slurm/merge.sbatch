#!/bin/bash
#SBATCH --job-name=@name@-merge
# Writes a campaign's tables from what its shards did. Its exit status is the campaign's.
set -euo pipefail

folder=@folder@
magpie=@program@
cd "${MAGPIE_FOLDER:-$folder}"
exec "${MAGPIE_PROGRAM:-$magpie}" campaign campaign.yaml@overrides@ --out results --merge

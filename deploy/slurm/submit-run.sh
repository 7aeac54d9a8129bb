#!/bin/bash
# Submits the emulation. Arguments go to sbatch, such as --partition=short --time=30 or --wait.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")"
export MAGPIE_FOLDER=$PWD
exec sbatch "$@" run.sbatch

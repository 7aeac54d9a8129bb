#!/usr/bin/env bash
# Builds one libFuzzer target under ASan and UBSan, and runs it. Needs clang and libclang-rt-dev.
set -euo pipefail

target=${1:?usage: tests/fuzz/run.sh building_frames|building_storage|cell_curves|frames|storage|manifest_text|trace_file|positions_file|link_file|uart_log [SECONDS]}
seconds=${2:-600}
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.."

cmake -S . -B build/fuzz -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS="-fsanitize=fuzzer-no-link -w" \
  -DMAGPIE_TESTS=ON -DMAGPIE_SANITIZE=ON -DMAGPIE_FUZZ=ON
cmake --build build/fuzz -j "${JOBS:-$(nproc)}" --target "fuzz_$target"

# New inputs go to the first folder, so the committed seeds stay as they are.
corpora=("build/fuzz/corpus/$target")
mkdir -p "${corpora[0]}"
[[ ! -d tests/fuzz/corpus/$target ]] || corpora+=("tests/fuzz/corpus/$target")
exec "build/fuzz/bin/fuzz_$target" -max_total_time="$seconds" -max_len=2048 -timeout=60 -print_final_stats=1 \
  -artifact_prefix="build/fuzz/$target-" "${corpora[@]}"

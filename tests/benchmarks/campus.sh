#!/usr/bin/env bash
# Writes DIR/campus.yaml: copies of the working-hours office, 500 m apart on a grid, each with its own sink.
# Usage: campus.sh BUILDINGS DIR
set -euo pipefail

OFFICE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/office
REPORTERS=$(awk '/^reporters:/ { print $2 }' "$OFFICE/working-hours.yaml")
mkdir -p "$2"

awk -F, -v OFS=, -v buildings="$1" -v each="$REPORTERS" '
  NR == 1 { print; next }
  {
    for (b = 0; b < buildings; b++) {
      id = $1 > 0 ? $1 + b * each : b > 0 ? buildings * each + b : 0
      print id, $2 + b % 6 * 500, $3 + int(b / 6) * 500, $4
    }
  }' "$OFFICE/positions.csv" >"$2/positions.csv"

awk -v buildings="$1" '
  /^reporters:/ { $2 *= buildings }
  /^[a-z]/ { in_sink = /^sink:/ }
  in_sink { if (/^ /) sink = sink "  " $0 "\n"; next }
  { print }
  END { print "sinks:"; for (b = 0; b < buildings; b++) printf "  -\n%s", sink }
' "$OFFICE/working-hours.yaml" >"$2/campus.yaml"

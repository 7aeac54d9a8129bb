#!/usr/bin/env bash
# Builds the image that `magpie deploy` describes, and checks that the demo gives the same digest inside it as outside.
# It needs root, buildah, mmdebstrap and Debian's archive, but no container daemon and no image registry.
set -euo pipefail

root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../../../..
magpie=${MAGPIE:-$root/build/bin/magpie}
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT

build() { buildah --root "$scratch/storage" --runroot "$scratch/run" --storage-driver vfs "$@"; }
digest_in() { grep -m 1 -o '"digest": *"[0-9a-f]*"' "$1/summary.json"; }

"$magpie" deploy compose "$root/deploy/examples/demo.yaml" --out "$scratch/stack" "$@" >/dev/null
"$magpie" run "$scratch/stack/manifest.yaml" --out "$scratch/outside" >/dev/null

# A minimal Debian 12 stands in for debian:12-slim, with this machine's settings for apt. MIRROR names another archive.
mmdebstrap --quiet --variant=minbase --setup-hook='sync-in /etc/apt/apt.conf.d /etc/apt/apt.conf.d' \
  bookworm "$scratch/base.tar" ${MIRROR:+"$MIRROR"}
base=$(build from scratch)
build add --quiet "$base" "$scratch/base.tar" / >/dev/null
build commit --quiet --rm "$base" localhost/base >/dev/null
build bud --quiet --isolation chroot --pull-never --from localhost/base --tag localhost/magpie "$scratch/stack/image" >/dev/null

chmod 777 "$scratch/stack/results"
build run --isolation chroot --volume "$scratch/stack/manifest.yaml:/input/manifest.yaml:ro" \
  --volume "$scratch/stack/results:/results" "$(build from --pull-never localhost/magpie)" \
  magpie run /input/manifest.yaml --out /results --workers 2 >/dev/null

inside=$(digest_in "$scratch/stack/results")
outside=$(digest_in "$scratch/outside")
echo "inside the image $inside; outside $outside"
[[ $inside == "$outside" ]]

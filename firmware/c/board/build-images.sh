#!/usr/bin/env bash
# Builds firmware in C for the STM32WL33, against the board port that is installed beside this script.
set -euo pipefail

if (($# < 3)); then
  echo "usage: build-images MANIFEST FOLDER SOURCE.c...   (also reads BOARD_CFLAGS and CARRIER)" >&2
  exit 2
fi
manifest=$1
out=$2
shift 2
share=$(cd "$(dirname "$0")" && pwd)
port=$share/port
magpie=$share/../../bin/magpie
if ! arm-none-eabi-g++ -E -x c++ - <<<'#include <cstring>' >/dev/null 2>&1; then
  echo "error: this needs the packages gcc-arm-none-eabi, libnewlib-dev and libstdc++-arm-none-eabi-dev" >&2
  exit 2
fi
mkdir -p "$out"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

chip=(-mcpu=cortex-m0plus -mthumb -Os -g -ffunction-sections -fdata-sections)
read -ra own_flags <<<"${BOARD_CFLAGS:-}"
arm-none-eabi-gcc "${chip[@]}" -ffreestanding "${own_flags[@]}" -I "$port/c" -nostdlib -r "$@" -o "$work/firmware.o"

cxx=(arm-none-eabi-g++ "${chip[@]}" -g0 -std=c++20 -fno-exceptions -fno-rtti -fno-threadsafe-statics -Wno-psabi
  -I "$port")
# One translation unit compiles far sooner than thirty.
for source in "$port"/stm32wl33/*.cpp "$port"/c/*.cpp "$port"/core/{bits,flash_record,hash}.cpp; do
  case $source in
    *_image.cpp | */runtime.cpp | */startup.cpp | */long_division.cpp) ;;
    *) echo "#include \"${source#"$port"/}\"" ;;
  esac
done >"$work/port.cpp"
"${cxx[@]}" -nostdlib -r "$work/port.cpp" "$port"/stm32wl33/{startup,long_division}.cpp -o "$work/port.o"
# Or the compiler would turn the loop in memcpy into a call of memcpy.
"${cxx[@]}" -O2 -fno-builtin -fno-tree-loop-distribute-patterns -c "$port/stm32wl33/runtime.cpp" -o "$work/runtime.o"

# For strlen and the like, if libnewlib-arm-none-eabi is installed.
libraries=(-lgcc)
[[ ! -f $(arm-none-eabi-gcc "${chip[@]}" -print-file-name=libc_nano.a) ]] || libraries=(-lc_nano -lgcc)
radio=()
[[ -z ${CARRIER:-} ]] || radio=(--carrier "$CARRIER")
for device in reporter:1 sink:0; do
  role=${device%:*}
  "${cxx[@]}" -DMAGPIE_ROLE="$role" "$port/c/board/port.cpp" "$work"/*.o -nostdlib -T "$port/stm32wl33/image.ld" \
    -Wl,--gc-sections,--enable-non-contiguous-regions "${libraries[@]}" -o "$work/blank.elf"
  for form in elf hex; do
    "$magpie" provision "$work/blank.elf" --manifest "$manifest" --id "${device#*:}" "${radio[@]}" \
      --out "$out/$role.$form" --force
  done
done

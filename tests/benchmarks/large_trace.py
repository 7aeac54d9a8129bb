#!/usr/bin/python3
"""Generates large Bonito and Shepherd files with h5py, and measures what reading and replaying them costs.

usage: large_trace.py MAGPIE [MILLIONS_OF_SAMPLES]     (needs Debian's python3-h5py and time)
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

BLOCK = 1_000_000
PERIOD_S = 1e-5


def write_bonito(path: Path, blocks: int) -> float:
    """Returns the energy in joules."""
    random = np.random.default_rng(1)
    energy = 0.0
    with h5py.File(path, "w") as file:
        times = file.create_dataset("time", (blocks * BLOCK,), "f8")
        power = file.create_dataset("data/node0", (blocks * BLOCK,), "f8")
        for start in range(0, blocks * BLOCK, BLOCK):
            watts = random.random(BLOCK) * 2e-3
            times[start : start + BLOCK] = np.arange(start, start + BLOCK) * PERIOD_S
            power[start : start + BLOCK] = watts
            energy += watts.sum() * PERIOD_S
    return energy


def write_shepherd(path: Path, blocks: int) -> float:
    random = np.random.default_rng(2)
    energy = 0.0
    with h5py.File(path, "w") as file:
        file.attrs["mode"] = "harvester"
        data = file.create_group("data")
        data.attrs["datatype"] = "ivsample"
        for name, kind, gain in (("time", "u8", 1e-9), ("voltage", "u4", 3e-9), ("current", "u4", 250e-12)):
            series = data.create_dataset(name, (blocks * BLOCK,), kind, chunks=(10_000,), compression="lzf")
            series.attrs.update(gain=gain, offset=0.0)
        for start in range(0, blocks * BLOCK, BLOCK):
            span = slice(start, start + BLOCK)
            current = random.integers(0, 16, BLOCK) * 250_000
            data["time"][span] = 1_700_000_000_000_000_000 + np.arange(start, start + BLOCK) * 10_000
            data["voltage"][span] = np.full(BLOCK, 700_000_000)
            data["current"][span] = current
            energy += 2.1 * current.sum() * 250e-12 * PERIOD_S
    return energy


def measure(folder: Path, *command: str) -> tuple[str, str]:
    """Returns the command's output, and its CPU time and peak memory."""
    usage = folder / "usage"
    timed = ["/usr/bin/time", "-f", "%U %S %M", "-o", str(usage), *command]
    output = subprocess.run(timed, check=True, stdout=subprocess.PIPE, text=True).stdout
    user, system, peak_kib = map(float, usage.read_text().split())
    return output, f"{user + system:.1f} s of CPU, {peak_kib / 1024:.0f} MiB at the peak"


def main(magpie: str, blocks: int) -> None:
    for write in (write_bonito, write_shepherd):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            trace = folder / "trace.h5"
            energy = write(trace, blocks)
            output, cost = measure(folder, magpie, "trace", "info", str(trace))
            info = json.loads(output)
            print(f"{info['format']}: {trace.stat().st_size / 1e9:.2f} GB, {info['samples']} samples")
            print(f"  energy differs from NumPy's by {abs(info['energy_j'] / energy - 1):.1e}")
            print(f"  trace info: {cost}")
            manifest = folder / "run.yaml"
            manifest.write_text("{duration: 10min, reporters: 20, harvest: {trace: {file: trace.h5}}}")
            _, cost = measure(folder, magpie, "run", str(manifest), "--out", str(folder / "out"))
            delivered = json.loads((folder / "out/summary.json").read_text())["collection"]["delivered"]
            print(f"  20 reporters for 10 min, {delivered} slots delivered: {cost}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 128)

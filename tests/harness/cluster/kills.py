#!/usr/bin/env python3
"""Breaks runs at seeded random moments, and checks that each ends with the files of an unbroken one.

Usage: kills.py MAGPIE [TRIALS [FIRST_SEED]]; by default 200 trials from seed 0. It needs `cc`, and the flash
images of the build that MAGPIE is in.
"""

import collections
import contextlib
import json
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MANIFEST = """
duration: 8min
reporters: 12
harvest: {power: 2mW}
nodes:
  - {ids: [5, 6], harvest: {scenario: stairs}}
medium: {loss: 0.01}
faults:
  - {at: 1s, kind: write_cut, nodes: [2, 9]}
  - {at: 2min, kind: rtc_loss, nodes: [3, 7]}
  - {at: 4min, kind: sink_outage, for: 3s}
  - {at: 6min, kind: blackout, nodes: [4, 8], for: 20s}
"""
SILICON = "reporting: {every: 10s}\nhardware: {profile: silicon, v_initial: 3.6V}\n"
FIRMWARES = {
    "no extensions": "reporting: {every: 2s}",
    "all extensions": "reporting: {every: 2s}\nprotocol: {extensions: all}",
    "images": SILICON
    + """protocol: {extensions: all}
sink: {always_ready: true, image: ../magpie-sink.elf}""",
    "a library": SILICON + "protocol: {library: ../pointing.so}\nsink: {always_ready: true}",
}
IMAGE_NODES = "  - {ids: [2, 3, 4, 11], image: ../magpie-reporter.elf}\n"
SOURCE = Path(__file__).resolve().parents[3]
# A frozen worker takes 8 s to notice, so that kind comes seldom.
KINDS = ["worker killed", "interrupted", "medium killed", "disk full", "worker killed"] * 4 + ["worker frozen"]
LAYOUTS = [[], ["--threads", "2"], ["--workers", "1"], ["--workers", "2"], ["--workers", "3"]]
LIMIT_S = 300


def findings(out):
    """Every file, less what says how the run was made."""
    files = {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*") if path.is_file()}
    summary = json.loads(files["summary.json"])
    for key in ("wall_s", "windows", "pacing"):
        del summary[key]
    report = re.sub(rb'"(wall_s|windows|pacing)": *({[^}]*}|[^,]*),', b"", files["report.html"])
    return files | {"summary.json": summary, "report.html": report}


class Trial:
    def __init__(self, magpie, folder, seed):
        self.magpie, self.folder, self.out = magpie, folder, folder / "out"
        self.random = random.Random(seed)
        self.whole_bytes = (folder / "unbroken/received.csv").stat().st_size
        self.most_bytes = (folder / "unbroken/frames.pcapng").stat().st_size
        self.process = None
        self.blows = 0
        shutil.rmtree(self.out, ignore_errors=True)
        (folder / "log").write_text("")

    def start(self, *options, most_bytes=resource.RLIM_INFINITY):
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                [self.magpie, "run", self.folder / "run.yaml", "--out", self.out, "--pcap", *options]
                + ["--checkpoint-every", self.random.choice(["10ms", "50ms", "50ms", "1min"])],
                stdout=log,
                stderr=log,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
            )

    def wait_for_share(self, share):
        """Until that share of the rows is written. Returns whether the run is still going."""
        deadline = time.monotonic() + LIMIT_S
        while self.process.poll() is None:
            assert time.monotonic() < deadline, "the run stands still"
            try:
                if (self.out / "received.csv").stat().st_size >= share * self.whole_bytes:
                    return True
            except FileNotFoundError:
                pass
            time.sleep(0.001)
        return False

    def wait_for_start(self):
        """Until then the rows are those of the last attempt, and Ctrl-C is not caught."""
        began, summary = time.time_ns(), self.out / "summary.json"
        while self.process.poll() is None:
            assert time.time_ns() < began + LIMIT_S * 10**9, "the run does not start"
            with contextlib.suppress(FileNotFoundError):
                if summary.stat().st_mtime_ns > began:
                    return
            time.sleep(0.001)

    def shares(self, count):
        """Moments in order; about one in ten is in formation, before any row."""
        return sorted(max(0, self.random.uniform(-0.1, 0.9)) for _ in range(count))

    def lose_workers(self, blow, count):
        self.start("--workers", str(self.random.randint(1, 3)), "--replace-within", "2min", "--speed", "1000")
        for share in self.shares(count):
            if not self.wait_for_share(share):
                break
            pid = self.process.pid
            workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
            try:
                os.kill(int(self.random.choice(workers)), blow)
                self.blows += 1
            except (IndexError, ProcessLookupError):
                pass  # The last blow has not been mended yet.

    def break_and_resume(self, blow):
        for share in self.shares(self.random.randint(1, 2)):
            options = ["--resume", "--speed", "1000", *self.random.choice(LAYOUTS)]
            if blow is None:
                self.start(*options, most_bytes=int(max(0.02, share) * self.most_bytes))
            else:
                self.start(*options)
                self.wait_for_start()
                if self.wait_for_share(share):
                    self.process.send_signal(blow)
            status = self.process.wait(LIMIT_S)
            if status == 0:
                return
            assert status == {None: 3, signal.SIGINT: 130, signal.SIGKILL: -signal.SIGKILL}[blow], status
            self.blows += 1
        self.start("--resume", *self.random.choice(LAYOUTS))

    def run(self, kind):
        try:
            if kind == "worker killed":
                self.lose_workers(signal.SIGKILL, self.random.randint(1, 3))
            elif kind == "worker frozen":
                self.lose_workers(signal.SIGSTOP, 1)
            else:
                self.break_and_resume({"interrupted": signal.SIGINT, "medium killed": signal.SIGKILL}.get(kind))
            assert self.process.wait(LIMIT_S) == 0, f"exit status {self.process.returncode}"
        finally:
            self.process.kill()
            self.process.wait()
        found, expected = findings(self.out), findings(self.folder / "unbroken")
        differing = [name for name in found | expected if found.get(name) != expected.get(name)]
        assert not differing, f"{differing} differ"
        assert "cannot be saved" not in (self.folder / "log").read_text()


def gather_firmware(magpie: str, folder: Path) -> None:
    for role in ("sink", "reporter"):
        shutil.copy(Path(magpie).resolve().parents[1] / f"firmware/magpie-{role}.elf", folder)
    library = [SOURCE / "tests/node/library/pointing.c", "-o", folder / "pointing.so"]
    subprocess.run(["cc", "-shared", "-fPIC", "-I", SOURCE / "firmware/c", *library], check=True, timeout=LIMIT_S)


def main(magpie, trials="200", first_seed="0"):
    blows, from_states = collections.Counter(), collections.Counter()
    with tempfile.TemporaryDirectory() as name:
        gather_firmware(magpie, Path(name))
        folders = [Path(name) / firmware for firmware in FIRMWARES]
        for folder in folders:
            folder.mkdir()
            manifest = MANIFEST.replace("nodes:\n", "nodes:\n" + IMAGE_NODES) if folder.name == "images" else MANIFEST
            (folder / "run.yaml").write_text(f"{manifest}{FIRMWARES[folder.name]}\n")
            unbroken = [magpie, "run", folder / "run.yaml", "--out", folder / "unbroken", "--pcap"]
            subprocess.run(unbroken, check=True, capture_output=True, timeout=LIMIT_S)
        for seed in range(int(first_seed), int(first_seed) + int(trials)):
            folder = folders[seed % len(folders)]
            kind, trial = KINDS[seed % len(KINDS)], Trial(magpie, folder, seed)
            try:
                trial.run(kind)
            except (AssertionError, subprocess.TimeoutExpired) as error:
                sys.exit(f"seed {seed}, {folder.name}, {kind}: {error}\n{(folder / 'log').read_text()}")
            blows[kind] += trial.blows
            from_states[folder.name] += (folder / "log").read_text().count("from its saved state")
    if blows.total() == 0:
        sys.exit("every run ended before it could be broken")
    print(f"{trials} runs ended as an unbroken one does, after these blows: {dict(blows)}")
    print(f"These attempts went on from a saved state: {dict(from_states)}")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])

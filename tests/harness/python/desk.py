"""Gives each test an empty current folder, with the build's program on PATH and its package importable."""

import contextlib
import os
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
import warnings
from pathlib import Path

BUILD = Path(os.environ["MAGPIE_BUILD"]).resolve()
SOURCE = Path(__file__).resolve().parents[3]
os.environ.pop("MAGPIE", None)
os.environ.update(PATH=f"{BUILD / 'bin'}:/usr/bin:/bin", PYTHONPATH=str(BUILD / "lib/python3/dist-packages"),
                  PYTHONDONTWRITEBYTECODE="1", MPLBACKEND="agg")
sys.path.insert(0, os.environ["PYTHONPATH"])

import magpie  # noqa: E402

NETWORK = {
    "duration": "10s",
    "reporters": 2,
    "hardware": {"profile": "silicon", "v_initial": "3.5V"},
    "harvest": {"power": "5mW"},
    "sink": {"always_ready": True},
    "protocol": {"program": "protocol.py"},
}


class Desk(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="magpie-test-"))).resolve()
        self.enterContext(contextlib.chdir(self.folder))
        self.warnings = self.enterContext(warnings.catch_warnings(record=True))
        warnings.simplefilter("always", magpie.RunWarning)

    def write(self, source, name="protocol.py"):
        Path(name).write_text("import os, random, time\nimport magpie\nfrom magpie import MS, S, Kind\n" +
                              textwrap.dedent(source))

    def call(self, *command, status=0, **options):
        done = subprocess.run(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, timeout=300, **options)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def processes(self):
        """The others that work in this test's folder."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if int(process.name) != os.getpid() and (process / "cwd").readlink() == self.folder:
                    found.append(int(process.name))
        return found

    def assert_no_process_is_left(self):
        deadline = time.monotonic() + 30
        while self.processes() and time.monotonic() < deadline:
            time.sleep(0.02)
        self.assertEqual(self.processes(), [])


def log_of(result, device):
    return list(result.log.text[result.log.device == device])

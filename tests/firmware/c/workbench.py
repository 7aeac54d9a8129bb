"""Builds firmware in C and runs it, as a user would."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["MAGPIE_BUILD"]).resolve()
MAGPIE = BUILD / "bin/magpie"
SOURCE = Path(__file__).resolve().parents[3]
NETWORK = {
    "duration": "10s",
    "reporters": 2,
    "hardware": {"profile": "silicon", "v_initial": "3.5V"},
    "harvest": {"power": "5mW"},
    "protocol": {"library": "protocol.so"},
}


def each_second(body, declarations=""):
    """Firmware in which each reporter runs `body` at its boot, and then once a second."""
    return f"""
        #include <assert.h>
        #include <magpie.h>
        #include <stdio.h>
        #include <stdlib.h>
        {declarations}
        void magpie_handle(const magpie_event* event) {{
          if (magpie_device.is_sink) return;
          magpie_set_alarm(event->now + MAGPIE_S);
          {body}
        }}"""


class Workbench(unittest.TestCase):
    share = BUILD / "share/magpie"

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="magpie-test-"))).resolve()

    def call(self, *command, status=0, **options):
        """Returns all that it printed."""
        words = [str(word) for word in command]
        options = {"cwd": self.folder, "stdin": subprocess.DEVNULL, **options}
        result = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=120, **options)
        self.status = result.returncode
        if status is not None:
            self.assertEqual(result.returncode, status, f"{words}:\n{result.stdout}")
        return result.stdout

    def magpie(self, *arguments, status=0):
        return self.call(MAGPIE, *arguments, status=status)

    def build(self, source, *flags, name="protocol"):
        (self.folder / f"{name}.c").write_text(source)
        self.call("gcc", "-g", "-shared", "-fPIC", "-I", BUILD / "include", f"{name}.c", "-o", f"{name}.so", *flags)

    def new(self, example="starter"):
        self.magpie("new", ".", "--example", example)
        self.call("make", "CFLAGS=-Og -g -Wall -Wextra -Werror")

    def write_network(self, **keys):
        (self.folder / "network.yaml").write_text(json.dumps({**NETWORK, **keys}))

    def emulate(self, *options, status=0, manifest="network.yaml"):
        """Returns the summary, and keeps what was printed."""
        self.printed = self.magpie("run", manifest, "--out", "out", "--force", *options, status=status)
        return json.loads((self.folder / "out/summary.json").read_text())

    def log(self, device):
        lines = (line.split(maxsplit=2) for line in (self.folder / "out/log.txt").read_text().splitlines())
        return [text for _, source, text in lines if int(source) == device]

"""What the tests of `magpie collect` share: a sink's lines, a serial port, and a folder to work in."""

import csv
import os
import signal
import subprocess
import tempfile
import termios
import time
import unittest
from pathlib import Path

MAGPIE = Path(os.environ["MAGPIE"]).resolve()
PATIENCE_S = 120


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"{what} did not happen within {PATIENCE_S} s")
        time.sleep(0.02)


def line(entry):
    crc = 0
    for byte in entry.encode():
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return f"{entry}*{crc:04X}\r\n".encode()


def lines(sequences, source=1):
    """One packet for each number, 10 s apart, with a reading that is half a second old."""
    return b"".join(line(f"R2,{10 * n}.00,{source},1,1,{n},{(100 + n) % 65536},5") for n in sequences)


class Port:
    """A pseudo-terminal behind a link, as a USB adapter is behind /dev/serial/by-id."""

    def __init__(self, link):
        self.link = link
        self.plug_in()

    def plug_in(self):
        self.board, self.host = os.openpty()
        self.link.symlink_to(os.ttyname(self.host))

    def unplug(self):
        if self.link.is_symlink():
            self.link.unlink()
            os.close(self.board)
            os.close(self.host)

    def send(self, data):
        wait_until(lambda: termios.tcgetattr(self.host)[4] == termios.B115200, "setting up the port")
        while data:
            data = data[os.write(self.board, data):]


class CollectTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="magpie-test-")))

    def write(self, name, data):
        (self.folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return name

    def read(self, name):
        return (self.folder / name).read_text() if (self.folder / name).exists() else ""

    def rows(self, name):
        return list(csv.DictReader(self.read(name).splitlines()))

    def everything(self):
        return {path: path.is_file() and path.read_bytes() for path in self.folder.rglob("*")}

    def magpie(self, *words, status=0, **options):
        """Returns what it printed."""
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run([MAGPIE, *map(str, words)], cwd=self.folder, timeout=PATIENCE_S,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout.decode()

    def assert_refused(self, *words, saying, **options):
        before = self.everything()
        self.assertIn(saying, self.magpie(*words, status=2, **options))
        self.assertEqual(self.everything(), before)

    def start(self, program, *words, log="said", **options):
        with open(self.folder / log, "ab") as said:
            process = subprocess.Popen([program, *map(str, words)], cwd=self.folder, stdout=said, stderr=said,
                                       **{"stdin": subprocess.DEVNULL, **options})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def interrupt(self, process):
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(PATIENCE_S), 130, self.read("said"))

    def port(self, name):
        port = Port(self.folder / name)
        self.addCleanup(port.unplug)
        return port

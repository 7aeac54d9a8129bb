"""One sink's UART, from a file, a pipe and a port. uart.log and uart-readings.csv are release 0.2.0's."""

import os
import random
import unittest
from pathlib import Path

from collecting import MAGPIE, PATIENCE_S, CollectTest, lines, wait_until

LOG = Path(__file__).with_name("uart.log").read_bytes()
READINGS = Path(__file__).with_name("uart-readings.csv").read_text()
NOISE = random.Random(1)
SAVED_AS = {
    "released": LOG,
    "brownouts": b"\0\xff\0" + LOG.replace(b"R2,500.00", b"\0\0\0R2,500.00"),
    "returns": LOG.replace(b"\n", b""),
    "joined": LOG.replace(b"\r\n", b""),
    "wide": LOG.decode().encode("utf-16"),
    "wide-big": LOG.decode().encode("utf-16-be"),
    "noisy": b"\x1f\x8b" + b"".join(NOISE.randbytes(40) + entry for entry in LOG.split()),
}


class CaptureTest(CollectTest):
    def test_a_file_a_pipe_and_a_port_give_every_row_and_the_same_counts(self):
        for name, data in SAVED_AS.items():
            with self.subTest(name):
                counts = self.magpie("collect", self.write(name, data), "--out", f"{name}.file").splitlines()[-1]
                self.assertIn("Slots received: 100. Sink boots: 1.", counts)
                self.assertEqual(self.read(f"{name}.file/readings.csv"), READINGS)
                self.assertIn(counts, self.magpie("collect", "-", "--out", f"{name}.pipe", input=data))
                self.assertEqual(self.read(f"{name}.pipe/readings.csv"), READINGS)

                port = self.port(f"{name}.tty")
                collector = self.start(MAGPIE, "collect", port.link, "--out", f"{name}.port", log=f"{name}.said")
                port.send(data)
                wait_until(lambda: len(self.rows(f"{name}.port/readings.csv")) == 100, "the last row")
                self.interrupt(collector)
                self.assertEqual(self.read(f"{name}.port/received.csv"), self.read(f"{name}.file/received.csv"))
                # The last row does not wait for the zero bytes of a wide line end.
                self.assertIn(counts.split(" Bytes")[0], self.read(f"{name}.said"))

    def test_what_is_skipped_is_counted(self):
        said = self.magpie("collect", self.write("log", b"\0\0" + lines([1])[:9] + lines([2]) + b"hello"), "--out", "a")
        self.assertIn("log:1: skipped", said)
        self.assertIn("Slots received: 1. Sink boots: 0. Lines skipped: 2. Bytes skipped: 16.", said)

    def test_a_port_that_is_unplugged_ends_it_with_the_rows_so_far(self):
        port = self.port("tty")
        collector = self.start(MAGPIE, "collect", "tty", "--out", "out")
        port.send(lines([1, 2]))
        wait_until(lambda: len(self.rows("out/readings.csv")) == 2, "the rows")
        port.unplug()
        self.assertEqual(collector.wait(PATIENCE_S), 3)
        self.assertEqual(len(self.rows("out/readings.csv")), 2)

    def test_a_refusal_changes_nothing(self):
        self.magpie("collect", self.write("log", LOG), "--out", "out")
        self.write("rubbish", b"hello\0")
        for out in "out", "new/and/deep/":
            self.assert_refused("collect", "rubbish", "--out", out, "--force", saying="nothing in it came from")
            self.assert_refused("collect", "-", "--out", out, "--force", input=b"\0", saying="nothing in it came from")
            self.assert_refused("collect", "missing", "--out", out, "--force", saying="cannot read missing")
        self.assert_refused("collect", "log", "--out", "out", saying="--force")
        self.magpie("collect", "-", "--out", "out", "--force", input=lines([7]))
        self.assertEqual([row["sequence"] for row in self.rows("out/readings.csv")], ["7"])

    def test_force_never_touches_the_input_by_whatever_name(self):
        (self.folder / "out").mkdir()
        table = self.folder / self.write("out/readings.csv", LOG)
        (self.folder / "soft").symlink_to(table)
        os.link(table, self.folder / "hard")
        for source in "out/readings.csv", "soft", "hard", "-":
            with open(table) as redirected:
                self.assert_refused("collect", source, "--out", "out", "--force", stdin=redirected, saying="an input")
        (self.folder / "odd/received.csv").mkdir(parents=True)
        self.assert_refused("collect", self.write("odd/received.csv/log", LOG), "--out", "odd", "--force",
                            saying="a folder")


if __name__ == "__main__":
    unittest.main()

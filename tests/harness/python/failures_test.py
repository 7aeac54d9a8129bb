"""Firmware in Python that fails, or is refused."""

import json
import os
import unittest
from pathlib import Path
from unittest import mock

from desk import NETWORK, Desk, magpie


def after_two_seconds(statement):
    return f"""
        class Faulty(magpie.Firmware):
            pause = magpie.Setting(2, "s", 1, 5)

            async def main(self):
                await self.sleep(self.pause * S)
                if self.device.id == 2:
                    print("last words")
                    {statement}
        """


class FailuresTest(Desk):
    def assert_breaks(self, statement, cause):
        self.write(after_two_seconds(statement))
        with self.assertRaisesRegex(magpie.RunBroke, rf"(?s)^device 2 at 2\.\d+ s: protocol.py: {cause}") as caught:
            with magpie.start(NETWORK, out="out", force=True) as run:
                run.step("5s")
        self.assertEqual(caught.exception.status, 3)
        summary = magpie.load("out").summary
        self.assertEqual(summary["ending"], "broken")
        self.assertRegex(summary["error"], f"(?s){cause}.*Its last events:.*boot.*alarm")
        self.assert_no_process_is_left()

    def test_an_exception_comes_with_its_line(self):
        self.assert_breaks("1 / 0", r'ZeroDivisionError: division by zero\n  File "[^"]*protocol.py", line 12, in main')
        self.assertIn("last words", Path("out/log.txt").read_text())

    def test_a_hang_says_where(self):
        with mock.patch.dict(os.environ, MAGPIE_EVENT_TIMEOUT="1s"):
            self.assert_breaks("while True: pass", "it hangs: it had not answered after 1 s\nIt was at.*line 12")

    def test_a_process_that_goes_away_is_missed(self):
        self.assert_breaks("os.kill(os.getpid(), 9)", "its process was killed by signal 9")

    def test_what_no_chip_would_take_is_refused(self):
        self.assert_breaks("self.send(b'a'); self.send(b'b')", "a second radio command in one event")
        self.assert_breaks("self.listen(65536)", "a voltage, pattern, ID, value or count is over 65535")

    def test_bad_input_leaves_earlier_results_alone(self):
        Path("out").mkdir()
        Path("out/summary.json").write_text("earlier")
        cases = [("def broken(:", {}, r"line 4.*SyntaxError"),
                 ("class Reporter(magpie.Firmware): pass", {}, "no firmware for a sink, which device 0 is"),
                 ("class Big(magpie.Firmware): kept = magpie.InBackup('257s')", {}, "keeps 257 bytes in backup RAM"),
                 (after_two_seconds("pass"), {"paws": "1s"}, r"network.yaml:\d+.*unknown key 'paws'.*pause"),
                 (after_two_seconds("pass"), {"pause": "6s"}, r"network.yaml:\d+.*out of range.*1s to 5s"),
                 ("magpie.run('network.yaml')", {}, "firmware cannot start a run")]
        for source, settings, message in cases:
            self.write(source)
            protocol = {"program": "protocol.py", "settings": settings}
            Path("network.yaml").write_text(json.dumps({**NETWORK, "protocol": protocol}, indent=1))
            with self.subTest(message), self.assertRaisesRegex(magpie.InputError, "(?s)" + message):
                magpie.start("network.yaml", out="out", force=True)
        self.assertEqual(Path("out/summary.json").read_text(), "earlier")
        self.assert_no_process_is_left()

    def test_checking_runs_no_code_and_a_changed_file_is_noticed(self):
        self.write("open('ran', 'w')")
        Path("network.yaml").write_text(json.dumps(NETWORK))
        Path("resolved.yaml").write_text(self.call("magpie", "check", "network.yaml", "--resolved"))
        self.assertFalse(Path("ran").exists())
        self.write("")
        self.assertIn("is not the program that this manifest", self.call("magpie", "check", "resolved.yaml", status=2))


if __name__ == "__main__":
    unittest.main()

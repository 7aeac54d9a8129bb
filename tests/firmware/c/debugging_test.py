"""Logs, counters, and firmware that fails."""

import re
import subprocess
import time
import unittest
import urllib.request

from workbench import MAGPIE, Workbench, each_second

TALKATIVE = 'printf("at %d s\\n", (int)(event->now / MAGPIE_S)); magpie_count("<beats>", 2); magpie_state("resting");'


def failing(statement):
    """Device 2 fails in its fourth event."""
    return each_second(f"if (++events == 4 && magpie_device.id == 2) {{ {statement} }}", "static int events, table[4];")


class DebuggingTest(Workbench):
    def setUp(self):
        super().setUp()
        self.write_network()

    def test_lines_counters_and_states_are_shown_and_change_no_digest(self):
        self.build(each_second(""))
        silent = self.emulate()
        self.build(each_second(TALKATIVE))
        summary = self.emulate("--log-devices", 2)
        self.assertEqual(summary["digest"], silent["digest"])
        self.assertEqual((self.log(1), self.log(2)), ([], [f"at {second} s" for second in range(10)]))
        self.assertRegex(self.magpie("timeline", "out", "--device", 1), r"\n +3\.0\d+  logs +at 3 s")
        self.assertEqual(summary["firmware"]["counters"]["<beats>"], {"total": 40, "by_device": {"1": 20, "2": 20}})
        self.assertEqual(summary["firmware"]["states"]["resting"]["devices"], 2)
        page = (self.folder / "out/report.html").read_text()
        self.assertIn("resting", page)
        self.assertIn("beats", page)
        self.assertNotIn("<beats>", page)

    def test_counters_and_states_reach_the_metrics(self):
        self.build(each_second(TALKATIVE))
        command = [MAGPIE, "run", "network.yaml", "--out", "out", "--metrics", "127.0.0.1:0", "--metrics-hold", "60s"]
        run = self.enterContext(subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
        self.addCleanup(run.kill)
        address = re.search(r"127\.0\.0\.1:\d+", run.stderr.readline()).group()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        total = 'magpie_firmware_events_total{run="unnamed",name="<beats>"} 40'
        deadline = time.monotonic() + 30
        while total not in (page := direct.open(f"http://{address}/metrics", timeout=10).read().decode()):
            self.assertLess(time.monotonic(), deadline, page)
            time.sleep(0.1)
        self.assertIn('magpie_firmware_state_devices{run="unnamed",state="resting"} 2', page)

    def assert_fails(self, cause, *options):
        summary = self.emulate(*options, status=3)
        self.assertFalse(summary["complete"])
        self.assertRegex(summary["error"], rf"device 2 at 3\.0\d+ s: protocol\.so: .*{cause}")
        self.assertEqual(re.findall(r" V  (\w+)", summary["error"]), ["boot", "alarm", "alarm", "alarm"])
        self.assertIn(summary["error"], self.printed)
        self.assertTrue((self.folder / "out/report.html").exists())

    def test_a_failure_ends_the_run_with_its_story(self):
        for statement, cause in (
            ("*(volatile int*)0 = 1;", "null pointer"),
            ("assert(events < 4);", "`events < 4` failed"),
            ("magpie_handle(event); --events; magpie_handle((events = 3, event));", "out of stack"),
            ("exit(0);", "called exit"),
            ("magpie_send(table, 33);", "1 to 32 bytes"),
            ("for (;;) {}", "endless loop"),
        ):
            self.build(failing(statement))
            for layout in ([], ["--workers", 2]):
                with self.subTest(statement=statement, layout=layout):
                    self.assert_fails(cause, *layout)

    def test_gdb_stops_before_the_event_and_then_at_the_failure(self):
        self.build(failing("assert(events < 4);"))
        self.emulate(status=3)
        commands = ["print magpie_device.id", "print 'protocol.c'::events", "continue", "backtrace", "kill", "quit"]
        session = self.magpie("debug", "out", *(word for command in commands for word in ("--ex", command)))
        self.assertRegex(session, r"(?s)\$1 = 2\n.*\$2 = 3\n.*#\d+ .* in magpie_handle")

    def test_a_library_built_with_sanitizers_works(self):
        sanitize = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        self.build(failing("table[0] = 1;"))
        plain = self.emulate()
        self.build(failing("table[0] = 1;"), *sanitize)
        self.assertEqual(self.emulate()["digest"], plain["digest"])
        for statement, report in (
            ("int* volatile past = table + 4; *past = 1;", "global-buffer-overflow"),
            ("table[0] = events * 0x7FFFFFFF;", "signed integer overflow"),
        ):
            self.build(failing(statement), *sanitize)
            for layout in ([], ["--workers", 2]):
                self.assert_fails("sanitizer", *layout)
                self.assertIn(report, self.printed)
        (self.folder / "campaign.yaml").write_text("{manifest: network.yaml, seeds: 1}")
        self.assertIn("a sanitizer stopped it", self.magpie("campaign", "campaign.yaml", "--out", "all", status=3))


if __name__ == "__main__":
    unittest.main()

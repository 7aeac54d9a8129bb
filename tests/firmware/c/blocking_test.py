"""Firmware with a main loop of its own."""

import re
import unittest

from workbench import SOURCE, Workbench

MANUAL = (SOURCE / "docs/own-firmware.md").read_text()
EXAMPLE = re.search(r"```c\n(#include <magpie_blocking.h>.*?)```", MANUAL, re.S)[1]


def reporters_run(body, handler="", stack=1024):
    return f"""
        #include <magpie_blocking.h>
        static volatile bool flag;
        static void handle(const magpie_event* event) {{ {handler} }}
        static void run(void) {{
          if (magpie_device.is_sink) return;
          {body}
        }}
        MAGPIE_BLOCKING(run, handle, {stack});"""


class BlockingTest(Workbench):
    def test_each_device_has_its_own_stack_and_a_boot_starts_it_afresh(self):
        body = 'for (int i = 10 * magpie_device.id;; ++i) { magpie_log("%d", i); magpie_sleep(MAGPIE_S); }'
        self.write_network(duration="3.9s", faults=[{"at": "1.5s", "kind": "node_outage", "nodes": [1], "for": "1s"}])
        for flags in (["-O0"], ["-O2", "-fstack-protector-all"], ["-fsanitize=address"]):
            with self.subTest(flags):
                self.build(reporters_run(body), *flags)
                self.emulate("--threads", 2)
                self.assertEqual(self.log(1), ["10", "11", "10", "11"])
                self.assertEqual(self.log(2), ["20", "21", "22", "23"])

    def test_a_loop_that_polls_the_clock_ends_when_the_handler_says_so(self):
        body = """magpie_set_timer(2, 2 * MAGPIE_S);
                  while (!flag) magpie_now();
                  magpie_log("timer at %d", (int)(magpie_now() / MAGPIE_S));
                  flag = false;
                  magpie_watch_above(2000);
                  while (!flag) magpie_now();
                  magpie_log("watch met");"""
        self.build(reporters_run(body, "flag = event->kind != MAGPIE_BOOT;"))
        self.write_network(harvest={"power": "50mW"})
        self.emulate()
        self.assertEqual(self.log(1), ["timer at 2", "watch met"])

    def test_a_wait_ends_at_an_event_or_its_deadline_and_leaves_no_deadline_behind(self):
        body = """magpie_set_alarm(MAGPIE_S);
                  for (int until = 3; until < 9; until += 2) {
                    const magpie_event* event = magpie_wait(until * MAGPIE_S);
                    magpie_log("%s at %d", event ? "event" : "nothing", (int)(magpie_latest()->now / MAGPIE_S));
                  }"""
        self.build(reporters_run(body))
        self.write_network()
        self.emulate()
        self.assertEqual(self.log(1), ["event at 1", "nothing at 5", "nothing at 7"])

    def test_sensing_returns_the_level_of_the_channel(self):
        body = """if (magpie_device.id == 2) for (;;) magpie_sleep(2 * MAGPIE_S), magpie_transmit("x", 1);
                  for (int i = 0; i < 2; ++i) magpie_log("%d", magpie_channel_level(1500 * MAGPIE_MS) > -100);"""
        self.build(reporters_run(body))
        self.write_network(hardware={"profile": "board", "v_initial": "3.5V"}, harvest={"power": "50mW"})
        self.emulate()
        self.assertEqual(self.log(1), ["0", "1"])

    def test_its_mistakes_end_the_run_with_their_cause(self):
        self.write_network()
        for source, cause in (
            (reporters_run("", "magpie_now();"), "must not wait"),
            (reporters_run("magpie_now(); *(volatile int*)0 = 1;"), "null pointer (segmentation fault), in run()"),
            (reporters_run("char all[32768]; __builtin_memset(all, 1, sizeof all); magpie_now();", stack=16), "stack"),
        ):
            self.build(source)
            self.emulate(status=3)
            self.assertIn(cause, self.printed)

    def test_the_manuals_example_delivers_as_a_library_and_as_images(self):
        self.new()
        (self.folder / "protocol.c").write_text(EXAMPLE)
        self.write_network(reporters=1, duration="20s", sink={"always_ready": True})
        self.call("make", "board", "CFLAGS=-O2 -Wall -Wextra -Werror")
        images = ["--set", "sink.image=board/sink.elf", "--set", "nodes=[{ids: [1], image: board/reporter.elf}]"]
        for options in ([], images):
            readings = self.emulate(*options)["readings"]
            # One in every one to two seconds, of which the last may still be on its way.
            self.assertIn(readings["taken"], range(9, 20))
            self.assertIn(readings["taken"] - readings["delivered"], (0, 1))


if __name__ == "__main__":
    unittest.main()

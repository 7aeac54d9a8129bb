"""Starts, steers and looks into runs of the built-in protocols."""

import datetime
import gc
import json
import os
import select
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from desk import NETWORK, Desk, magpie

SITE = {**NETWORK, "duration": "10min", "reporters": 3, "reporting": {"every": "30s"}, "protocol": {"name": "aloha"},
        "medium": {"positions": [["0m", "0m"], ["3m", "0m"], ["0m", "3m"], ["3m", "3m"]]}}

TALKER = """
    class Talker(magpie.Firmware):
        async def main(self):
            while self.device.is_sink:
                await self.next_packet(60 * S)
            for turn in range(5):
                await self.sleep(S + self.device.id * 100 * MS)
                print("turn", turn)
                await self.transmit(bytes([turn]))
    """


class SteeringTest(Desk):
    def test_what_is_done_to_a_run_replays_from_its_manifest(self):
        with magpie.start(SITE, out="results", workers=1) as run:
            self.assertEqual(run.status(), magpie.Status("paused", 0, 600, 0, None))
            for span in "1min", 30, datetime.timedelta(seconds=29.5), "500 ms":
                run.step(span)
            self.assertEqual(run.time_s, 120)
            self.assertTrue(3 < run.device(3).voltage < 3.7)
            fault = run.inject(kind="node_outage", nodes=[3])
            run.inject({"kind": "dimming", "factor": 0.5}, for_="1min")
            run.move(2, (90000, 0))
            run.step("2min")
            self.assertEqual([device.powered for device in run.devices()], [True, True, True, False])
            self.assertEqual(run.device(2).position, (90000, 0, 0))
            run.lift(fault)
            self.assertEqual(run.until("boot", devices=[3]).device, 3)
            self.assertEqual(len(run.faults()), 3)
        self.assertEqual((run.time_s, run.exit_status), (600, 0))
        result = magpie.load("results")
        self.assertEqual(list(result.faults.kind), ["node_outage", "dimming", "move"])
        self.assertLess(result.readings.query("source == 2").received_s.max(), 121)
        self.assertEqual(magpie.run("results/manifest.yaml").summary["digest"], result.summary["digest"])
        self.assert_no_process_is_left()

    def test_until_says_what_ended_it(self):
        with magpie.start(SITE, set={"faults": [{"at": "200s", "kind": "rtc_loss", "nodes": [1]}]}) as run:
            self.assertIsNone(run.until("brownout", within="45s"))
            self.assertEqual(run.time_s, 45)
            self.assertEqual(run.until("fault", lambda: run.time_s > 60, every="20s").time_s, 65)
            cause = run.until("fault", "violation", lambda: False)
            self.assertEqual((cause.event, cause.time_s, cause.device), ("fault", 200, 1))
            self.assertIsNone(run.until("brownout"))
            self.assertTrue(run.ended)
            self.assertRaisesRegex(magpie.RunOver, "ended, at 600 s", run.step)

    def test_a_subscriber_sees_every_frame_and_line(self):
        self.write(TALKER)
        of_two = []
        with magpie.start(NETWORK) as run:
            seen = run.subscribe()
            run.subscribe(of_two.append, devices=[2], log=False)
            run.step("3s")
            self.assertEqual([(link.sender, link.listener, link.received) for link in run.links()],
                             [(1, 0, 2), (2, 0, 2)])
            self.assertEqual(run.counters()["frames.main.received"], 4)
            self.assertEqual([line.text for line in run.device(1).log], ["turn 0", "turn 1"])
        self.assertEqual((len(seen.frames), seen.missed), (10, 0))
        self.assertEqual([line.text for line in seen.log], list(run.result().log.text))
        self.assertEqual([(frame.payload[0], frame.fate, frame.hearings[0].listener) for frame in of_two],
                         [(turn, "received", 0) for turn in range(5)])

    def test_a_full_subscription_counts_the_rest_and_holds_nothing_up(self):
        self.write(TALKER)
        with magpie.start(NETWORK) as run:
            for capacity in 0, 100_001, 1.5:
                self.assertRaisesRegex(magpie.InputError, "from 1 to 100000", run.subscribe, capacity=capacity)
            small, whole = run.subscribe(capacity=3), run.subscribe()
            # Nobody takes the news while another client steps through four turns of both reporters.
            with magpie.attach(run.address, run.token) as other:
                other.step("5.3s")
            self.assertEqual(run.time_s, 5.3)
            self.assertEqual((len(whole.frames), len(whole.log), whole.missed), (8, 8, 0))
            self.assertEqual((small.frames, small.log, small.missed), (whole.frames[:1], whole.log[:2], 13))
            run.step("0.5s")
            self.assertEqual((small.frames[1:], small.log[2:], small.missed), (whole.frames[8:], whole.log[8:], 13))
            self.assertEqual([(line.device, line.text) for line in small.log[2:]], [(1, "turn 4")])

    def test_ctl_follow_says_how_many_lines_a_stalled_reader_missed(self):
        self.write("""
            class Counter(magpie.Firmware):
                async def main(self):
                    while self.device.is_sink and self.event.now < 100 * S:
                        print("hello")
                        await self.sleep(100 * MS)
                    for hundred in range(2100 * self.device.is_sink):
                        print(*range(100 * hundred, 100 * hundred + 100), sep="\\n")
                        await self.sleep(0)
            """)
        with magpie.start({**NETWORK, "duration": "200s"}) as run:
            with subprocess.Popen(["magpie", "ctl", "--medium", run.address, "follow", "--log"], text=True,
                                  stdout=subprocess.PIPE, env={**os.environ, "MAGPIE_TOKEN": run.token}) as reader:
                self.addCleanup(reader.kill)
                while not select.select([reader.stdout], [], [], 0.1)[0]:
                    run.step("100ms")
                # Its pipe, its last batch and the subscription together hold under 202,000 lines.
                run.step(150 - run.time_s)
                counted = missed = 0
                while counted + missed < 210_000:
                    news = json.loads(reader.stdout.readline())
                    missed += news.get("missed_lines", 0)
                    if news.get("text", "hello") != "hello":
                        self.assertEqual(int(news["text"]), counted + missed)
                        counted += 1
                run.finish()
        self.assertGreater(missed, 0)
        self.assertEqual((counted + missed, reader.returncode), (210_000, 0))

    def test_errors_have_the_programs_own_words(self):
        with self.assertRaisesRegex(magpie.InputError, "unknown key 'reporter'") as caught:
            magpie.start({**SITE, "reporter": 3})
        self.assertEqual(caught.exception.status, 2)
        self.assertRaisesRegex(magpie.InputError, "absent.yaml", magpie.start, "absent.yaml")
        with magpie.start(SITE, out="results") as run:
            self.assertRaisesRegex(magpie.InputError, "node_outage", run.inject, kind="node_outag", nodes=[1])
            self.assertRaisesRegex(magpie.InputError, "9", run.device, 9)
            self.assertRaisesRegex(magpie.InputError, "brownout, violation", run.until, "rain")
            for span in "soon", "10", 0, -1, float("nan"), "1e99d":
                self.assertRaisesRegex(magpie.InputError, "span of time", run.step, span)
        self.assertTrue(run.result().summary["complete"])
        self.assertRaisesRegex(magpie.InputError, "--force", magpie.start, SITE, out="results")

    def test_a_missed_expectation_is_a_warning(self):
        with magpie.start(SITE, set={"medium.loss": 0.9, "expect.least_yield": "99%"}) as run:
            pass
        self.assertEqual(run.exit_status, 1)
        self.assertRegex(str(self.warnings[-1].message), "(?s)did not pass its checks.*Failed")

    def test_another_client_attaches_and_leaves_it_running(self):
        with magpie.start(SITE) as run:
            self.assertRaisesRegex(magpie.InputError, "token is wrong", magpie.attach, run.address, "guess")
            with magpie.attach(run.address, run.token) as other:
                other.step("1min")
            self.assertEqual(run.time_s, 60)
            with magpie.attach(run.address, run.token) as other:
                other.stop()
                self.assertTrue(other.ended)
        self.assertEqual((run.time_s, run.result().summary["ending"]), (60, "stopped"))

    def test_no_process_is_left_by_an_exception_or_a_lost_object(self):
        with self.assertRaises(ZeroDivisionError), magpie.start(SITE, out="results", workers=1) as run:
            run.step("1min")
            raise ZeroDivisionError
        self.assertEqual(self.processes(), [])
        self.assertEqual(magpie.load("results").summary["simulated_s"], 60)
        magpie.start(SITE)
        gc.collect()
        self.assertEqual(self.processes(), [])

    def test_no_process_is_left_by_a_killed_interpreter(self):
        self.write("class Idle(magpie.Firmware): pass")
        Path("network.yaml").write_text(json.dumps(NETWORK))
        script = "import magpie; run = magpie.start('network.yaml', out='out'); print(flush=True); input()"
        with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as user:
            user.stdout.readline()
            self.assertEqual(len(self.processes()), 3)
            os.kill(user.pid, signal.SIGKILL)
        self.assert_no_process_is_left()


if __name__ == "__main__":
    unittest.main()

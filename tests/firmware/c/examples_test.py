"""The examples, away from the networks that come with them."""

import csv
import unittest

from workbench import SOURCE, Workbench


class PollingTest(Workbench):
    def setUp(self):
        super().setUp()
        self.new("polling")

    def test_a_relay_brings_in_those_that_the_sink_cannot_hear(self):
        self.assertEqual(self.emulate()["service"]["reporters_heard"], 8)
        self.assertEqual(self.emulate("--set", "protocol.settings.relay=false")["service"]["reporters_heard"], 6)

    def test_it_serves_the_office_again_after_a_night(self):
        office = SOURCE / "deploy/examples/office/working-hours.yaml"
        summary = self.emulate("--set", "protocol.library=protocol.so", "--set", "duration=2d", manifest=office)
        self.assertEqual(summary["invariant_violations"], 0)
        with open(self.folder / "out/readings.csv", newline="") as table:
            heard = {(row["source"], float(row["taken_s"]) // 86400) for row in csv.DictReader(table) if row["received_s"]}
        self.assertEqual(len(heard), 2 * 150)

    def test_no_random_fault_breaks_it(self):
        self.assertIn("4 of 4 runs done, 0 failed, 0 broke", self.magpie("campaign", "campaign.yaml", "--set", "seeds=2", "--out", "faults"))

    def test_it_recovers_from_the_chaos_faults(self):
        settings = [f"manifest.protocol.library={self.folder}/protocol.so", "manifest.hardware.profile=silicon", "seeds=20"]
        options = [word for setting in settings for word in ("--set", setting)]
        self.assertIn("0 failed, 0 broke", self.magpie("campaign", SOURCE / "deploy/campaigns/chaos.yaml", *options, "--out", "chaos"))

    def test_it_builds_for_the_board(self):
        self.call("make", "board", "CARRIER=868MHz")
        self.assertIn("sink for 8 reporters, at 868 MHz", self.magpie("provision", "board/sink.hex"))


class StarterTest(Workbench):
    def test_its_images_deliver_on_the_model_of_the_chip(self):
        self.new()
        self.call("make", "board")
        settings = ["reporters=2", "duration=5min", "sink.image=board/sink.hex", "nodes=[{ids: 1-2, image: board/reporter.hex}]"]
        summary = self.emulate(*(word for setting in settings for word in ("--set", setting)))
        self.assertEqual((summary["service"]["met"], summary["service"]["due"]), (10, 10))
        self.assertNotIn("doubts", summary["firmware"]["counters"])


if __name__ == "__main__":
    unittest.main()

"""Follows docs/python-tutorial.md word for word, and runs the shipped example."""

import json
import re
import runpy
import unittest
from pathlib import Path
from unittest import mock

from desk import BUILD, NETWORK, SOURCE, Desk, magpie

PNG = b"\x89PNG"


class TutorialTest(Desk):
    def test_it_leads_from_forty_lines_to_a_figure(self):
        screen = ""
        for kind, block in re.findall(r"```(\w+)\n(.*?)```", (SOURCE / "docs/python-tutorial.md").read_text(), re.S):
            if kind == "sh":
                screen += self.call("bash", "-ec", block)
            else:
                Path(block.split()[1]).write_text(block)
        self.assertLessEqual(len(Path("protocol.py").read_text().splitlines()), 40)
        self.assertNotIn("Warning", screen)
        self.assertIn("At 300 s, reporter 3 has 3.", screen)
        result = magpie.load("results")
        self.assertEqual(list(result.nodes["missing.dark"]), [0, 0, 5, 0, 0])
        self.assertTrue(result.readings.query("source == 3").sequence.dropna().is_unique)
        self.assertTrue(Path("yield.png").read_bytes().startswith(PNG))
        points = magpie.load_campaign("sweep").points
        self.assertEqual(len(points), 6)
        for point in points.to_dict("records"):
            expected = 1 - point["medium.loss"] ** point["protocol.settings.tries"]
            # Three standard errors of 300 periods, and 1% for collisions.
            allowance = 3 * (expected * (1 - expected) / 300) ** 0.5 + 0.01
            self.assertAlmostEqual(point["yield_mean"], expected, delta=allowance)
            self.assertTrue(point["yield_ci95_low"] <= point["yield_mean"] <= point["yield_ci95_high"])

    def test_ten_lines_kill_the_busiest_relay_and_plot_the_repair(self):
        example = SOURCE / "harness/python/examples/busiest_relay.py"
        self.assertLessEqual(len(example.read_text().splitlines()), 10)
        self.call("gcc", "-shared", "-fPIC", "-I", BUILD / "include", "-o", "gradient.so",
                  SOURCE / "tests/harness/output/results/cases/relays/gradient.c")
        # Reporter 3 reaches the sink through either of the others.
        site = {**NETWORK, "duration": "2h", "reporters": 3, "reporting": {"every": "1min"},
                "medium": {"links": [[0, 1], [0, 2], [1, 3], [2, 3]]}, "protocol": {"library": "gradient.so"}}
        Path("site.yaml").write_text(json.dumps(site))
        with mock.patch("sys.argv", [str(example), "site.yaml"]):
            names = runpy.run_path(str(example))
        killed, far = names["relay"].id, names["readings"].query("source == 3")
        self.assertIn((killed,), set(far.relays[far.received_s < 3600]))
        self.assertEqual(set(far.relays[far.received_s > 3600]), {(3 - killed,)})
        self.assertTrue(Path("repair.png").read_bytes().startswith(PNG))


if __name__ == "__main__":
    unittest.main()

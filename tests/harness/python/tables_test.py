"""Results as pandas tables."""

import json
import unittest
from pathlib import Path

from desk import NETWORK, SOURCE, Desk, magpie

SITE = {**NETWORK, "duration": "5min", "reporting": {"every": "30s"}, "protocol": {"name": "aloha"},
        "medium": {"positions": [["0m", "0m"], ["3m", "0m"], ["0m", "3m"]]}}


def types_of(table):
    return {name: str(kind) for name, kind in table.dtypes.items()}


class TablesTest(Desk):
    def test_types_do_not_depend_on_what_arrived(self):
        for loss in 0, 1:
            result = magpie.run(SITE, set={"medium.loss": loss})
            totals, readings = result.summary["readings"], result.readings
            self.assertEqual((len(readings), readings.received_s.count()), (totals["taken"], totals["delivered"]))
            self.assertEqual(list(readings.relays), [()] * len(readings))
            self.assertEqual(types_of(readings), {
                "source": "int64", "value": "int64", "taken_s": "float64", "received_s": "float64",
                "stated_s": "float64", "sink": "Int64", "sequence": "Int64", "program_version": "string",
                "hops": "Int64", "relays": "object", "label": "string", "sink_label": "string"})
            wanted = {"id": "int64", "powered": "bool", "yield": "float64", "slot": "Int64", "label": "string",
                      "first_heard_s": "float64", "missing.lost": "int64"}
            self.assertEqual(types_of(result.nodes[list(wanted)]), wanted)
            wanted = {"from": "int64", "to": "int64", "received": "int64", "level_dbm": "float64"}
            self.assertEqual(types_of(result.links[list(wanted)]), wanted)
            self.assertEqual(result.links.received.sum(), totals["delivered"])

    def test_a_campaign_has_its_values_and_measures(self):
        sweep = {"harvest.power": ["1mW", "500uW"], "name": ["=1+1", "NA"]}
        done = magpie.campaign({"manifest": SITE, "sweep": sweep, "seeds": [1, 2]}, out="out")
        runs = json.loads(Path("out/runs.json").read_text())["runs"]
        self.assertEqual(list(done.runs.digest), [run["digest"] for run in runs])
        self.assertEqual(list(done.runs.consumed_j), [run["consumed_j"] for run in runs])
        self.assertEqual(list(done.points["name"]), ["=1+1", "NA"] * 2)
        self.assertEqual(list(done.points["harvest.power (uW)"]), [1000, 1000, 500, 500])
        self.assertEqual(types_of(done.runs[["seed", "yield", "formation_s", "status"]]),
                         {"seed": "int64", "yield": "float64", "formation_s": "float64", "status": "string"})
        self.assertRaisesRegex(magpie.InputError, "use load_campaign", magpie.load, "out")

    def test_what_releases_wrote_loads(self):
        for release in "0.1.0", "0.2.0":
            stored = SOURCE / "tests/released" / release
            result = magpie.load(stored / "run")
            self.assertEqual(list(result.nodes.id), list(range(1, result.summary["reporters"] + 1)))
            self.assertEqual(len(result.received), len((stored / "run/received.csv").read_text().splitlines()) - 1)
            self.assertEqual((len(result.links), len(result.log), result.sinks.id[0]), (0, 0, 0))
            campaign = magpie.load_campaign(stored / "campaign-done")
            self.assertEqual(campaign.points.runs.sum(), len(campaign.runs))

    def test_other_folders_are_refused(self):
        self.assertRaisesRegex(magpie.InputError, "summary.json: No such file", magpie.load, ".")
        for text, cause in ("{", "not JSON"), ("[]", "format version 1"), ('{"format_version": 2}', "format version 1"):
            Path("summary.json").write_text(text)
            self.assertRaisesRegex(magpie.InputError, cause, magpie.load, ".")


if __name__ == "__main__":
    unittest.main()

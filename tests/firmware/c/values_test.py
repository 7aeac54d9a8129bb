"""Values that are recorded or computed, and many sources' readings in one event."""

import csv
import unittest

from workbench import Workbench


def network(value="sensed", sink="magpie_deliver(field[0], field[1], field[2], MAGPIE_UNKNOWN);", copies=1):
    """Each reporter senses once in ten seconds, in a tenth of a second of its own, and sends `value`."""
    return f"""
        #include <magpie_blocking.h>
        #include <string.h>
        static void run(void) {{
          uint16_t field[3] = {{magpie_device.id}};
          while (magpie_device.is_sink) {{
            const magpie_event* packet = magpie_await_packet(MAGPIE_NEVER);
            memcpy(field, packet->bytes, sizeof field);
            {sink}
          }}
          for (;;) {{
            magpie_wait(MAGPIE_S + 10 * MAGPIE_S * field[1]++ + 100 * MAGPIE_MS * magpie_device.id);
            const uint16_t sensed = magpie_read_sensor();
            field[2] = {value};
            for (int i = 0; i < {copies}; ++i) magpie_sleep(10 * MAGPIE_MS), magpie_transmit(field, sizeof field);
          }}
        }}
        MAGPIE_BLOCKING(run, NULL, 1024);"""


class ValuesTest(Workbench):
    def run_with(self, source, *options, status=0, computed=False, **keys):
        self.build(source)
        reporting = {"every": "10s", "computed": computed}
        self.write_network(**{"duration": "40s", "sink": {"always_ready": True}, **keys, "reporting": reporting})
        return self.emulate(*options, status=status)

    def rows(self, source):
        with open(self.folder / "out/readings.csv", newline="") as table:
            return [row for row in csv.DictReader(table) if row["source"] == str(source) and row["received_s"]]

    def test_one_event_delivers_the_readings_of_many_sources(self):
        sink = """static uint16_t held[20][3], count;
                  memcpy(held[count++], field, sizeof field);
                  if (count < 20) continue;
                  while (count--) magpie_deliver(held[count][0], held[count][1], held[count][2], MAGPIE_UNKNOWN);
                  count = 0;"""
        summary = self.run_with(network(sink=sink), reporters=20)
        self.assertEqual((summary["readings"]["delivered"], summary["violations"]), (80, []))
        self.assertEqual(self.rows(1)[0]["received_s"], self.rows(20)[0]["received_s"])

    def test_a_computed_value_counts_once_it_is_declared(self):
        source = network("sensed / 7 + 1", copies=2)
        self.assertEqual(self.run_with(source, status=1)["violations"][0]["rule"], "accounting")
        readings = self.run_with(source, computed=True)["readings"]
        self.assertEqual((readings["delivered"], readings["repeated"]), (8, 8))
        self.assertEqual([int(float(row["taken_s"])) for row in self.rows(2)], [1, 11, 21, 31])

    def test_a_sink_cannot_make_computed_readings_up(self):
        for sink in ("magpie_deliver(field[0], field[1], 5, 0); magpie_deliver(field[0], 99 + field[1], 6, 0);",
                     "if (field[0] == 1) magpie_deliver(2, field[1], field[1], 0);"):
            summary = self.run_with(network(sink=sink), status=1, computed=True)
            self.assertEqual(summary["violations"][0]["rule"], "accounting")

    def test_a_sensor_follows_a_recording_and_equal_values_stay_apart(self):
        (self.folder / "room.csv").write_text("time_s,temp,co2\n0,21.5,400\n10,21.5,410\n20,-3,420\n30,7,430\n")
        keys = {"signal": {"trace": {"file": "room.csv", "column": "temp", "scale": 10}},
                "nodes": [{"ids": [2], "signal": {"trace": {"file": "room.csv", "column": "co2"}}}]}
        summary = self.run_with(network(copies=2), **keys)
        self.assertEqual((summary["readings"]["delivered"], summary["readings"]["repeated"]), (8, 8))
        self.assertEqual([int(row["value"]) for row in self.rows(1)], [215, 215, 65536 - 30, 70])
        self.assertEqual([int(row["value"]) for row in self.rows(2)], [400, 410, 420, 430])
        self.assertEqual([int(float(row["taken_s"])) for row in self.rows(1)], [1, 11, 21, 31])

        (self.folder / "out/manifest.yaml").rename(self.folder / "resolved.yaml")
        self.assertEqual(self.emulate("--workers", 2, manifest="resolved.yaml")["digest"], summary["digest"])
        refusal = self.magpie("check", "network.yaml", "--set", "signal.trace.scale=10000", status=2)
        self.assertIn("leaves -32768 to 65535", refusal)


if __name__ == "__main__":
    unittest.main()

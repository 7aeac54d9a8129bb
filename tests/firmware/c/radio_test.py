"""The radio of `board` through magpie.h, as a library and as an image."""

import csv
import unittest

from workbench import Workbench, each_second

BOARD = {"profile": "board", "v_initial": "3.5V"}
# Each second reporter 1 sends one of these. Reporter 2 senses its channel meanwhile, and the sink listens there.
EXCHANGE = r"""
    #include <magpie.h>
    static const struct { unsigned size, channel; int dbm; } plan[] = {
        {1, 0, 14}, {32, 1, 0}, {33, 2, -30}, {255, 127, 20}, {100, 3, 11}, {64, 3, 18}};
    static uint8_t bytes[255];
    void magpie_handle(const magpie_event* event) {
      const unsigned id = magpie_device.id, turn = (unsigned)(event->now / MAGPIE_S) - 2;
      if (event->kind == MAGPIE_PACKET) {
        uint16_t size = (uint16_t)event->size;
        for (size_t i = 0; i < event->size; ++i) size = event->bytes[i] == (uint8_t)(i * 7) ? size : 0;
        magpie_deliver(1, 1000 * turn + (unsigned)-event->level_dbm, size, MAGPIE_UNKNOWN);
      } else if (event->kind == MAGPIE_SENSED) {
        magpie_count("sensed", (unsigned)-event->level_dbm);
        magpie_set_channel(9);
        magpie_send(bytes, (size_t)-event->level_dbm);
      } else if (event->kind != MAGPIE_TIMEOUT) {
        magpie_set_alarm((event->now / MAGPIE_S + 1) * MAGPIE_S + (id == 1 ? 300 : 0) * MAGPIE_MS);
        if (turn >= sizeof plan / sizeof *plan) return;
        for (size_t i = 0; i < sizeof bytes; ++i) bytes[i] = (uint8_t)(i * 7);
        magpie_set_channel(plan[turn].channel);
        magpie_set_power(plan[turn].dbm);
        if (id == 0) magpie_receive(600 * MAGPIE_MS);
        if (id == 1) magpie_send(bytes, plan[turn].size);
        if (id == 2) magpie_sense(600 * MAGPIE_MS);
      }
    }"""
SIZES = [1, 32, 33, 255, 100, 64]
POWERS = [14, 0, -30, 20, 11, 18]


class RadioTest(Workbench):
    def table(self, name):
        with open(self.folder / "out" / name, newline="") as rows:
            return list(csv.DictReader(rows))

    def sent_by(self, device):
        """The sizes of its packets."""
        lines = self.magpie("timeline", "out", "--device", device).splitlines()
        return [len(line.split()[3].rstrip(",")) // 2 for line in lines if " sends " in line]

    def check_exchange(self, *options):
        # The readings are made up, which the checker holds against it.
        summary = self.emulate(*options, status=1)
        self.assertEqual({violation["rule"] for violation in summary["violations"]}, {"accounting"})
        self.assertNotIn("doubts", summary["firmware"]["counters"])
        (link,) = self.table("links.csv")
        self.assertEqual([link[key] for key in ("from", "to", "frames", "received")], ["1", "0", "6", "6"])
        self.assertAlmostEqual(float(link["level_dbm"]), sum(POWERS) / 6 - 74, delta=0.005)
        received = [(int(row["sequences"]) % 1000, int(row["values"])) for row in self.table("received.csv")]
        self.assertEqual(received, [(74 - dbm, size) for dbm, size in zip(POWERS, SIZES)])
        self.assertEqual(self.sent_by(2), [64 - dbm for dbm in POWERS])
        return summary

    def test_lengths_levels_channels_and_powers_are_alike_in_a_library_and_an_image_on_any_layout(self):
        self.build(EXCHANGE)
        links = [[0, 1, "-60dBm"], [1, 2, "-50dBm"]]
        self.write_network(hardware=BOARD, sink={"always_ready": True}, medium={"links": links})
        self.call(self.share / "build-images", "network.yaml", "board", "protocol.c")
        images = ["--set", "sink.image=board/sink.elf", "--set", "nodes=[{ids: 1-2, image: board/reporter.elf}]"]
        for options in ([], images):
            digest = self.check_exchange(*options)["digest"]
            for layout in ("--threads", "--workers"):
                self.assertEqual(self.emulate(*options, layout, 2, status=1)["digest"], digest)

    def test_energy_follows_length_and_power(self):
        for size, dbm in ((1, 14), (255, 14), (32, 4)):
            self.build(each_second(f"static char bytes[{size}]; magpie_set_power({dbm}); magpie_send(bytes, {size});"))
            self.write_network(hardware=BOARD, reporters=1, duration="9500ms")
            watts = 0.075 * (0.2 + 0.8 * 10 ** ((dbm - 14) / 10))
            joules = 10 * watts * (88 + 8 * size) / 344 * 8.96e-3
            self.assertAlmostEqual(self.emulate()["energy"]["by_use_j"]["radio_tx"], joules, delta=joules * 1e-5)

    def test_what_the_chip_would_refuse_ends_the_run(self):
        refusals = {"magpie_send(event, 256)": "1 to 255 bytes", "magpie_set_channel(128)": "0 to 127",
                    "magpie_set_power(21)": "-30 to +20 dBm", "magpie_sense(-1)": "0 to 60 s",
                    "magpie_sense(1); magpie_receive(1)": "a second radio command"}
        self.write_network(hardware=BOARD)
        for call, cause in refusals.items():
            self.build(each_second(call + ";"))
            error = self.emulate(status=3)["error"]
            self.assertIn("device 1", error)
            self.assertIn(cause, error)

    def test_a_region_fails_a_run_for_each_of_its_rules(self):
        def breaches(region, body, size=8):
            self.build(each_second(f"static char bytes[255]; static unsigned n; {body}; magpie_send(bytes, {size});"))
            self.write_network(hardware=BOARD, reporters=1, region=region, duration="20min", harvest={"power": "20mW"})
            found = self.emulate(status=None)["violations"]
            self.assertEqual(self.status, 1 if found else 0)
            return " ".join(violation["what"] for violation in found)

        self.assertEqual(breaches("eu868", "magpie_set_channel(n++ % 6)"), "")
        self.assertIn("868.65 MHz", breaches("eu868", "magpie_set_channel(6)"))
        self.assertIn("+15 dBm", breaches("eu868", "magpie_set_power(15)"))
        self.assertIn("duty cycle", breaches("eu868", "", 255))
        self.assertEqual(breaches("us915", "", 255), "")
        self.assertIn("-1 dBm", breaches("us915", "magpie_set_power(-1)"))
        self.assertEqual(breaches("us915", "magpie_set_power(20); magpie_set_channel(n++ % 50)"), "")
        self.assertIn("50 channels", breaches("us915", "magpie_set_power(20); magpie_set_channel(n++ % 49)"))
        self.assertIn("0.4 s", breaches("us915", "magpie_set_power(20); magpie_set_channel(n++ / 8 % 50)", 255))

    def test_the_hopping_example_yields_alike_as_a_library_and_as_an_image(self):
        self.new("hopping")
        self.assertNotIn("warning", self.call("make", "board"))
        self.assertIn("868.05 MHz", self.magpie("provision", "board/reporter.hex"))
        short = ["--set", "duration=10min"]
        library = self.emulate(*short)
        images = ["--set", "sink.image=board/sink.hex", "--set", "nodes=[{ids: 1-30, image: board/reporter.hex}]"]
        image = self.emulate(*short, *images)
        self.assertGreater(library["firmware"]["counters"]["busy"]["total"], 0)
        self.assertAlmostEqual(library["service"]["yield"], image["service"]["yield"], delta=0.02)


if __name__ == "__main__":
    unittest.main()

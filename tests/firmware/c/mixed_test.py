"""A library on one device, among devices that run MagPie."""

import unittest

from workbench import Workbench, each_second

# It senses and keeps nothing, sends below every gate with no network time, claims reporter 1's slot, and counts
# its epochs down.
UNRULY = each_second(
    """
    magpie_sample();
    magpie_show(&(magpie_status){.issuer = 1, .epoch = --epoch, .slot = 1});
    if (epoch % 50 == 0) {
      magpie_send("x", 1);
      magpie_note(MAGPIE_SLOT_DATA);
    }""",
    "static uint16_t epoch = 1000;",
)


class MixedTest(Workbench):
    def emulate_with(self, extensions, **keys):
        self.build(UNRULY)
        reporting = {"every": "10s", "heard_within": "2min"}
        self.write_network(duration="10min", reporting=reporting, protocol={"extensions": extensions}, **keys)
        return self.emulate()

    def warned(self, summary):
        return [(warning["rule"], warning["device"]) for warning in summary["warnings"]]

    def test_it_has_made_none_of_magpies_promises(self):
        for extensions in ("all", ["reliable"], []):
            with self.subTest(extensions):
                summary = self.emulate_with(extensions, nodes=[{"ids": [2], "library": "protocol.so"}])
                self.assertEqual(summary["violations"], [])
                self.assertIn(("liveness", 2), self.warned(summary))

    def test_on_the_sink_it_frees_the_reporters_from_being_heard(self):
        summary = self.emulate_with("all", sink={"always_ready": True, "library": "protocol.so"})
        self.assertEqual(summary["violations"], [])
        self.assertEqual(self.warned(summary), [("liveness", 1), ("liveness", 2)])

    def test_magpies_own_devices_are_still_held_to_theirs(self):
        # Reporter 1 can hear the sink and be heard, but nearly every frame is lost.
        self.build(UNRULY)
        self.write_network(
            duration="10min",
            reporting={"every": "10s", "heard_within": "2min"},
            protocol={"extensions": "all"},
            nodes=[{"ids": [2], "library": "protocol.so"}],
            medium={"loss": 0.99999},
        )
        summary = self.emulate(status=1)
        self.assertEqual([(each["rule"], each["device"]) for each in summary["violations"]], [("liveness", 1)])


if __name__ == "__main__":
    unittest.main()

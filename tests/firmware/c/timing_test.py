"""Several timers, and computation that is charged for."""

import unittest

from workbench import Workbench, each_second


class TimingTest(Workbench):
    def test_each_timer_has_its_own_event_the_earliest_and_then_the_lowest_first(self):
        self.build("""
            #include <magpie.h>
            void magpie_handle(const magpie_event* event) {
              if (event->kind == MAGPIE_ALARM) magpie_log("%u at %d", event->timer, (int)(event->now / MAGPIE_S));
              if (event->kind != MAGPIE_BOOT) return;
              magpie_set_timer(7, 2 * MAGPIE_S);
              magpie_set_timer(3, 2 * MAGPIE_S);
              magpie_set_timer(5, MAGPIE_S);
              magpie_set_alarm(4 * MAGPIE_S);
              magpie_set_timer(1, 3 * MAGPIE_S);
              magpie_set_timer(1, MAGPIE_NEVER);
            }""")
        self.write_network()
        self.emulate()
        self.assertEqual(self.log(1), ["5 at 1", "3 at 2", "7 at 2", "0 at 4"])

    def test_computation_costs_the_processors_power_and_delays_the_radio(self):
        def measured(milliseconds):
            self.build(each_second(f'magpie_compute({milliseconds} * MAGPIE_MS); magpie_send("x", 1);'))
            energy = self.emulate()["energy"]["by_use_j"]["cpu"]
            lines = self.magpie("timeline", "out", "--device", 1).splitlines()
            return energy, float(next(line for line in lines if " sends " in line).split()[0])

        hardware = {"profile": "silicon", "v_initial": "3.5V", "cpu_power": "4mW"}
        self.write_network(reporters=1, duration="2.5s", hardware=hardware)
        (plain, sent), (computing, sent_later) = measured(0), measured(20)
        self.assertAlmostEqual(computing - plain, 3 * 0.020 * 0.004, places=12)
        self.assertAlmostEqual(sent_later - sent, 0.020, places=6)

    def test_what_no_chip_would_do_ends_the_run(self):
        self.write_network()
        for call, cause in (("magpie_set_timer(8, 0);", "a timer from 0 to 7"),
                            ("magpie_compute(MAGPIE_S); magpie_compute(1);", "to a second in one event"),
                            ("magpie_compute(-1);", "from nothing")):
            self.build(each_second(call))
            self.emulate(status=3)
            self.assertIn(cause, self.printed)


if __name__ == "__main__":
    unittest.main()

"""Ordinary C: whose variables are whose, and what a brownout leaves of them."""

import unittest

from workbench import Workbench, each_second

COUNTERS = """
    int global = 10;
    static int in_backup = 20, in_flash = 30;
    MAGPIE_IN_BACKUP(in_backup);
    MAGPIE_IN_FLASH(in_flash);"""
COUNT = 'static int local; magpie_log("%d %d %d %d", ++local, ++global, ++in_backup, ++in_flash);'


class VariablesTest(Workbench):
    def test_a_brownout_resets_one_devices_variables_but_not_those_that_are_kept(self):
        self.build(each_second(COUNT, COUNTERS))
        faults = [{"at": "1.5s", "kind": "node_outage", "nodes": [1], "for": "1s"}, {"at": "3s", "kind": "rtc_loss", "nodes": [1]}]
        self.write_network(duration="3.5s", faults=faults)
        self.emulate()
        self.assertEqual(self.log(1), ["1 11 21 31", "2 12 22 32", "1 11 23 33", "1 11 21 34"])
        self.assertEqual(self.log(2), ["1 11 21 31", "2 12 22 32", "3 13 23 33", "4 14 24 34"])

    def test_a_large_table_belongs_to_one_device_wherever_it_is_written(self):
        body = """int sum = 0;
                  for (int i = 0; i < 4096; ++i) sum += table[i];
                  magpie_log("%d", sum);
                  if (magpie_device.id != 3) table[magpie_random() % 4096] += magpie_device.id;"""
        self.build(each_second(body, "static int table[4096];"))
        self.write_network(reporters=3, faults=[{"at": "4.5s", "kind": "rtc_loss", "nodes": [2]}], duration="9.2s")
        self.emulate()
        sums = [list(map(int, self.log(device))) for device in (1, 2, 3)]
        self.assertEqual(sums, [list(range(10)), [0, 2, 4, 6, 8] * 2, [0] * 10])

    def test_a_kept_variable_costs_what_the_same_write_costs(self):
        def storage_energy(body, declarations):
            self.build(each_second(body, declarations))
            return self.emulate()["energy"]["by_use_j"]["storage"]

        self.build(each_second(""), name="idle")
        self.write_network(sink={"library": "idle.so"})
        kept = storage_energy("++count;", "static int count; MAGPIE_IN_BACKUP(count);")
        write = "++count; magpie_write_backup(0, &count, 4); if (event->clock_failed) magpie_clear_clock_failure();"
        self.assertGreater(kept, 0)
        self.assertEqual(kept, storage_energy(write, "static int count;"))

    def test_a_cut_write_tears_backup_ram_and_leaves_flash_as_it_was(self):
        body = """if (event->kind == MAGPIE_BOOT) magpie_log("%d %d", row[0], row[63]);
                  for (int i = 0; i < 64; ++i) ++row[i];"""
        self.write_network(faults=[{"at": "1.5s", "kind": "write_cut", "nodes": [1], "fraction": 0.5}])
        for place, after_the_cut in (("BACKUP", "3 2"), ("FLASH", "2 2")):
            self.build(each_second(body, f"static char row[64]; MAGPIE_IN_{place}(row);"))
            self.assertEqual(self.emulate()["torn_writes"], 1)
            self.assertEqual(self.log(1), ["0 0", after_the_cut])

    def test_randomness_differs_between_devices_and_seeds_and_repeats(self):
        self.build(each_second('magpie_log("%u", magpie_random());'))
        self.write_network()
        drawn = []
        for seed in (1, 2, 1):
            self.emulate("--set", f"seed={seed}")
            drawn.append(self.log(1) + self.log(2))
        self.assertEqual(len(set(drawn[0] + drawn[1])), 40)
        self.assertEqual(drawn[0], drawn[2])

    def test_every_layout_gives_one_result(self):
        self.new("polling")
        faults = "faults=[{kind: node_outage, sample: 2, every: 7min, for: 1min}, {at: 20min, kind: rtc_loss, nodes: all}]"
        results = []
        for layout in ([], ["--threads", 3], ["--workers", 3]):
            summary = self.emulate("--set", "duration=40min", "--set", faults, *layout)
            results.append((summary["digest"], summary["firmware"], (self.folder / "out/log.txt").read_text()))
        self.assertGreater(summary["readings"]["delivered"], 0)
        self.assertEqual(results, results[:1] * 3)


if __name__ == "__main__":
    unittest.main()

"""What a manifest says about a library, and what is refused."""

import csv
import hashlib
import struct
import unittest

from workbench import BUILD, Workbench, each_second

SETTINGS = """
    MAGPIE_SETTING(pause, "ms", 500, 10, 60000);
    MAGPIE_SETTING(mode, "slow|fast", 0, 0, 1);"""
SHOW = 'if (event->kind == MAGPIE_BOOT) magpie_log("%d %d", (int)pause, (int)mode);'


class SettingsTest(Workbench):
    def test_devices_have_their_own_settings_and_libraries(self):
        self.build(each_second(SHOW, SETTINGS))
        self.build(each_second('if (event->kind == MAGPIE_BOOT) puts("another");'), name="other")
        nodes = [{"ids": [2], "settings": {"mode": "fast"}}, {"ids": [3], "library": "other.so"}]
        self.write_network(reporters=3, protocol={"library": "protocol.so", "settings": {"pause": "2s"}}, nodes=nodes)
        self.emulate()
        resolved = (self.folder / "out/manifest.yaml").rename(self.folder / "resolved.yaml")
        self.emulate("--workers", 2, manifest=resolved)
        self.assertEqual([self.log(device) for device in (1, 2, 3)], [["2000 0"], ["2000 1"], ["another"]])
        for library in ("protocol.so", "other.so"):
            self.assertIn(hashlib.sha256((self.folder / library).read_bytes()).hexdigest(), resolved.read_text())

        self.build(each_second(SHOW, SETTINGS), "-O2")
        self.assertIn("--set protocol.library=", self.magpie("check", resolved, status=2))
        self.magpie("check", resolved, "--set", "protocol.library=protocol.so")

    def test_check_lists_and_checks_them(self):
        self.build(each_second(SHOW, SETTINGS))
        self.write_network()
        self.assertIn("10ms to 1min; by default 500ms", self.magpie("check", "network.yaml"))
        for setting, phrase in (
            ("pause=2min", "10ms to 1min"),
            ("pause=3V", "wrong unit"),
            ("pause=10.5ms", "whole ms"),
            ("puase=1s", "did you mean 'pause'"),
            ("mode=quick", "fast"),
        ):
            self.assertIn(phrase, self.magpie("check", "network.yaml", "--set", f"protocol.settings.{setting}", status=2))

    def test_a_campaign_sweeps_them(self):
        self.new()
        self.magpie("campaign", "campaign.yaml", "--set", "seeds=1", "--out", "faults")
        with open(self.folder / "faults/runs.csv", newline="") as table:
            digests = {row["protocol.settings.backoff"]: row["digest"] for row in csv.DictReader(table)}
        self.assertEqual(list(digests), ["100ms", "2s"])
        self.assertNotEqual(digests["100ms"], digests["2s"])

    def test_an_image_gets_its_devices_settings(self):
        self.new()
        self.call("make", "board")
        provision = ["provision", "board/reporter.elf", "--manifest", "network.yaml", "--id", 7, "--out", "7.bin", "--force"]
        self.magpie(*provision, "--set", "nodes=[{ids: [7], settings: {backoff: 3s}}]")
        self.assertIn(struct.pack("<qqq", 3000, 10, 60000) + b"backoff\0", (self.folder / "7.bin").read_bytes())
        self.build(each_second(SHOW, SETTINGS), name="other")
        refusal = self.magpie(*provision, "--set", "nodes=[{ids: [7], library: other.so}]", status=2)
        self.assertIn("not those of other.so", refusal)

    def test_a_bad_library_gets_status_2_and_the_cause(self):
        def assert_refused(cause):
            for command in (["check"], ["run", "--out", "out"]):
                self.assertIn(cause, self.magpie(*command, "network.yaml", status=2))

        self.write_network()
        assert_refused("there is no file")
        (self.folder / "protocol.so").write_text("int main() {}")
        assert_refused("no shared library")
        header = (BUILD / "include/magpie.h").read_text().replace("define MAGPIE_INTERFACE 1", "define MAGPIE_INTERFACE 99")
        for source, cause in (
            ("int number;", "magpie_interface is missing"),
            ("#include <magpie.h>", "magpie_handle is missing"),
            (each_second("helper();", "void helper(void);"), "helper is missing"),
            (header + each_second(""), "interface version 99"),
            (each_second("++count;", "_Thread_local int count;"), "thread-local"),
            (each_second("", "char table[257]; MAGPIE_IN_BACKUP(table);"), "room for 256 bytes"),
            (each_second("", 'MAGPIE_SETTING(pause, "ms", 5, 10, 20);'), "default outside its range"),
        ):
            self.build(source)
            assert_refused(cause)

    def test_a_library_is_not_held_to_magpies_sizing(self):
        self.new()
        small = ["--set", "hardware.capacitance=1mF"]
        self.assertIn("Eq. (4)", self.magpie("check", "network.yaml", *small, "--set", "protocol.name=magpie", status=2))
        self.assertEqual(self.emulate(*small)["service"]["reporters_heard"], 20)
        told = self.printed + self.magpie("check", "network.yaml", *small)
        self.assertNotRegex(told.replace(str(self.folder), ""), r"Eq\. \([34]\)|\b[Ff]orm|MagPie|[Ss]lot|[Tt]ree")


if __name__ == "__main__":
    unittest.main()

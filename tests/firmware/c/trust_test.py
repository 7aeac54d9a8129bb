"""Which commands run a library's code, and from where."""

import re
import shutil
import subprocess
import unittest

from workbench import MAGPIE, Workbench, each_second

LEAVES_A_MARK = '__attribute__((constructor)) static void mark(void) { fclose(fopen("mark", "w")); }'


class TrustTest(Workbench):
    def setUp(self):
        super().setUp()
        self.build(each_second("", LEAVES_A_MARK))
        self.write_network()

    def test_check_deploy_and_report_run_none(self):
        mark = self.folder / "mark"
        self.emulate()
        mark.unlink()
        self.magpie("check", "network.yaml")
        self.magpie("deploy", "compose", "network.yaml", "--out", "launch")
        (self.folder / "protocol.so").unlink()
        self.magpie("report", "out")
        self.assertFalse(mark.exists())

    def test_a_library_past_the_limit_on_file_sizes_is_an_error_and_no_signal(self):
        limited = ["prlimit", "--fsize=8000", MAGPIE, "run", "network.yaml", "--out", "out"]
        self.assertRegex(self.call(*limited, status=3), r"cannot load .*protocol\.so: File too large")

    def work(self, *options, status):
        """One worker, in a folder of its own, for a medium of its own. Says whether it ran the library."""
        command = [MAGPIE, "medium", "network.yaml", "--out", "out", "--force", "--workers", "1", "--listen", "127.0.0.1:0"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as medium:
            try:
                address = next(found for line in medium.stderr if (found := re.search(r"127\.0\.0\.1:\d+", line))).group()
                self.said = self.call(MAGPIE, "worker", "--medium", address, *options, status=status, cwd=self.folder / "host")
            finally:
                medium.kill()
        return (self.folder / "host/mark").exists()

    def test_a_worker_loads_only_the_manifests_file_from_its_operators_folder(self):
        trusted = self.folder / "host/trusted"
        trusted.mkdir(parents=True)
        self.assertFalse(self.work(status=2))
        self.assertIn("--library-dir", self.said)

        (trusted / "protocol.so").symlink_to(self.folder / "protocol.so")
        self.assertFalse(self.work("--library-dir", trusted, status=2))
        self.assertIn("not under", self.said)

        (trusted / "protocol.so").unlink()
        (trusted / "protocol.so").write_bytes((self.folder / "protocol.so").read_bytes() + b"\0")
        self.assertFalse(self.work("--library-dir", trusted, status=2))
        self.assertIn("its hash is", self.said)

        shutil.copy(self.folder / "protocol.so", trusted)
        self.assertTrue(self.work("--library-dir", trusted, status=0))


if __name__ == "__main__":
    unittest.main()

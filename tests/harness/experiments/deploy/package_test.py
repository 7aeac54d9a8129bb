"""Installs Magpie into scratch folders, from the build and from its Debian package, and uses it from there."""

import unittest

from deployment import BUILD, MAGPIE, DeployTest, run, summary

COMPLETE = """
source "$1"
COMP_WORDS=(magpie "${@:2}")
COMP_CWORD=$(($# - 1))
_magpie
echo "${COMPREPLY[*]}"
"""


class PackageTest(DeployTest):
    def assert_works_from(self, prefix):
        share = prefix / "share/magpie"
        example = share / "examples/trace.yaml"
        run(prefix / "bin/magpie", "run", example, "--set", "duration=2min", "--out", "out", cwd=self.folder)
        self.assertTrue(summary(self.folder / "out")["formation"]["completed"])
        for pattern in ("campaigns/*.yaml", "dashboards/*.json", "dashboards/provisioning/*/*.yaml"):
            self.assertTrue(list(share.glob(pattern)), pattern)
        self.assertIn("_magpie", (prefix / "share/bash-completion/completions/magpie").read_text())

    def test_cmake_install(self):
        run("cmake", "--install", BUILD, "--prefix", self.folder / "prefix")
        self.assert_works_from(self.folder / "prefix")

    def test_debian_package(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        [package] = self.folder.glob("magpie_*.deb")
        self.assertIn("libgrpc++", run("dpkg-deb", "--field", package, "Depends").stdout)
        run("dpkg-deb", "--extract", package, self.folder / "root")
        self.assert_works_from(self.folder / "root/usr")

    def test_completion(self):
        script = self.folder / "completion.bash"
        script.write_text(run(MAGPIE, "completion").stdout)
        run("shellcheck", "--shell=bash", script)

        def complete(*words):
            return run("bash", "-c", COMPLETE, "bash", script, *words).stdout.split()

        self.assertEqual(complete("che"), ["check"])
        self.assertEqual(complete("deploy", ""), ["slurm", "kubernetes", "compose"])
        self.assertEqual(complete("deploy", "slurm", "file", "--no"), ["--nodes"])
        self.assertEqual(complete("run", "check", "--ou"), ["--out"])
        self.assertEqual(complete("run", "--out", ""), [])


if __name__ == "__main__":
    unittest.main()

"""Installs Magpie into scratch folders, from the build and from its Debian package, and uses it from there."""

import gzip
import os
import re
import shlex
import unittest

from deployment import BUILD, MAGPIE, DeployTest, run, summary

COMPLETE = """
source "$1"
COMP_WORDS=(magpie "${@:2}")
COMP_CWORD=$(($# - 1))
_magpie
echo "${COMPREPLY[*]}"
"""

CMAKE_PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(mine C)
find_package(Magpie 0.2 REQUIRED)
add_library(protocol MODULE protocol.c)
target_link_libraries(protocol Magpie::firmware)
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
        self.assert_manual_is_complete(prefix)
        self.assert_builds_firmware(prefix)

    def assert_manual_is_complete(self, prefix):
        source = gzip.decompress((prefix / "share/man/man1/magpie.1.gz").read_bytes()).decode()
        page = run("groff", "-man", "-Tascii", "-ww", "-P-cbou", input=source)
        self.assertEqual(page.stderr, "")
        commands = re.findall(r"^  ([a-z]+) ", run(MAGPIE, "--help").stdout, re.MULTILINE)
        self.assertIn("new", commands)
        for command in commands:
            self.assertIn(f"magpie {command}", page.stdout)
            for option in re.findall(r"^  (--[a-z-]+)", run(MAGPIE, command, "--help").stdout, re.MULTILINE):
                self.assertIn(option, page.stdout)

    def assert_builds_firmware(self, prefix):
        magpie, mine = prefix / "bin/magpie", self.folder / "mine"
        run(magpie, "new", mine)
        (mine / "CMakeLists.txt").write_text(CMAKE_PROJECT)
        run("cmake", "-S", mine, "-B", mine / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", mine / "build")
        flags = run("pkg-config", "--cflags", "magpie", env={**os.environ, "PKG_CONFIG_PATH": prefix / "share/pkgconfig"}).stdout
        run("cc", "-shared", *shlex.split(flags), "protocol.c", "-o", "plain.so", cwd=mine)
        run("make", "board", cwd=mine)
        self.assertIn("reporter 1 of 20", run(magpie, "provision", mine / "board/reporter.hex").stdout)
        found = set()
        for library in ("protocol.so", "plain.so", "build/libprotocol.so"):
            run(magpie, "run", "network.yaml", "--set", f"protocol.library={library}", "--out", "out", "--force", cwd=mine)
            self.assertEqual(summary(mine / "out")["service"]["reporters_heard"], 20)
            found.add(summary(mine / "out")["digest"])
        self.assertEqual(len(found), 1)

    def test_cmake_install(self):
        run("cmake", "--install", BUILD, "--prefix", self.folder / "a prefix")
        self.assert_works_from(self.folder / "a prefix")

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

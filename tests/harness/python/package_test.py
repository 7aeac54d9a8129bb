"""The package as pip and CMake install it."""

import os
import shutil
import sys
import unittest
from pathlib import Path

from desk import BUILD, SOURCE, Desk, magpie


def files_in(folder):
    return {Path(root, name).relative_to(folder): Path(root, name).read_bytes()
            for root, _, names in os.walk(folder, followlinks=True) for name in names
            if name.endswith((".py", ".proto", ".typed"))}


class PackageTest(Desk):
    def test_pip_installs_all_of_it(self):
        # A copy, since pip builds in the folder that it is given.
        for part in "harness/python", "proto":
            shutil.copytree(SOURCE / part, Path("clone", part), symlinks=True)
        self.call(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
                  "--no-compile", "--target", "site", "clone/harness/python")
        installed = files_in("site/magpie")
        self.assertIn(Path("proto/firmware.proto"), installed)
        self.assertEqual(installed, files_in(SOURCE / "harness/python/magpie"))

    def test_cmake_installs_all_of_it(self):
        self.call("cmake", "--install", BUILD / "harness/python", "--prefix", self.folder / "usr")
        self.assertEqual(files_in("usr/lib/python3/dist-packages/magpie"), files_in(SOURCE / "harness/python/magpie"))

    def test_it_has_the_programs_version(self):
        self.assertEqual(self.call("magpie", "--version").split(), ["magpie", magpie.__version__])


if __name__ == "__main__":
    unittest.main()

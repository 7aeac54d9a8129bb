"""What the deployment tests share."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BUILD = Path(os.environ["MAGPIE_BUILD"]).resolve()
MAGPIE = BUILD / "bin/magpie"

# Every name here would do harm, or break the file, if a script or a template took it for syntax.
AWKWARD = "it's $(touch pwned) `touch pwned` ${HOME} @name@ #1: \"x\""
TRACE = f"{AWKWARD}.csv"
MANIFEST = {"name": AWKWARD, "duration": "90s", "reporters": 4, "harvest": {"trace": {"file": TRACE}}}
CAMPAIGN = {
    "name": "sweep",
    "manifest": "base/manifest.yaml",
    "sweep": {"harvest.trace.file": [TRACE, f"dim/{TRACE}"]},
    "seeds": 2,
}
CAMPAIGN_OVERRIDES = ["--set", f"manifest.name={json.dumps(AWKWARD + ' too')}", "--set", "manifest.reporters=3"]


def run(*command, status=0, **options):
    words = [str(word) for word in command]
    result = subprocess.run(words, capture_output=True, text=True, timeout=400, **options)
    if status is not None and result.returncode != status:
        raise AssertionError(f"{words} exited with {result.returncode}:\n{result.stdout}{result.stderr}")
    return result


def wait_until(condition, what, seconds=120, period=0.2):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"{what} did not happen within {seconds} s")
        time.sleep(period)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


class DeployTest(unittest.TestCase):
    """Has a manifest and a campaign, with traces, in a folder of its own."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="magpie-test-"))).resolve()
        (self.folder / "base/dim").mkdir(parents=True)
        (self.folder / "base" / TRACE).write_text("time_s,power_mw\n0,2\n5,0.5\n")
        (self.folder / "base/dim" / TRACE).write_text("time_s,power_mw\n0,0.4\n5,0.2\n")
        self.manifest = self.folder / "base/manifest.yaml"
        self.manifest.write_text(json.dumps(MANIFEST))
        self.campaign = self.folder / "campaign.yaml"
        self.campaign.write_text(json.dumps(CAMPAIGN))

    def tearDown(self):
        self.assertEqual(list(self.folder.rglob("pwned")), [])

    def deploy_with_library(self, target):
        """The original is then renamed, so that only the bundle's copy can serve."""
        library = self.folder / "base" / f"{AWKWARD}.so"
        source = Path(__file__).resolve().parents[3] / "benchmarks/aloha.c"
        run("cc", "-shared", "-fPIC", "-I", BUILD / "include", source, "-o", library)
        self.manifest.write_text(json.dumps({**MANIFEST, "protocol": {"library": library.name}}))
        out = self.deploy(target, self.manifest)
        library.rename(library.with_name("moved.so"))
        self.manifest.write_text(json.dumps({**MANIFEST, "protocol": {"library": "moved.so"}}))
        return out

    def deploy(self, target, file, *options):
        out = self.folder / f"{target} {file.stem}'s $(touch pwned)"
        run(MAGPIE, "deploy", target, file, "--out", out, *options)
        return out

    def assert_same_as_local_run(self, results):
        local = self.folder / "local"
        run(MAGPIE, "run", self.manifest, "--out", local)
        self.assertTrue(summary(results)["complete"])
        self.assertGreater(summary(results)["readings"]["delivered"], 0)
        self.assertEqual(summary(results)["digest"], summary(local)["digest"])
        self.assertEqual((results / "received.csv").read_text(), (local / "received.csv").read_text())

    def assert_same_as_local_campaign(self, results):
        local = self.folder / "local"
        run(MAGPIE, "campaign", self.campaign, *CAMPAIGN_OVERRIDES, "--out", local, "--jobs", 1)
        self.assertEqual(len(set(digests(local))), 4)
        self.assertEqual(digests(results), digests(local))


def digests(results):
    with open(results / "runs.csv", newline="") as table:
        return [row["digest"] for row in csv.DictReader(table)]


def cases_in(suite):
    return [case for test in suite for case in (cases_in(test) if isinstance(test, unittest.TestSuite) else [test])]


class AllAtOnce(unittest.TextTestRunner):
    """For cases that mostly wait. It calls no fixture of a class or a module."""

    def run(self, test):
        cases = cases_in(test)

        def run_cases(result):
            with ThreadPoolExecutor(len(cases)) as threads:
                list(threads.map(lambda case: case.run(result), cases))
        return super().run(run_cases)


def main_in_private_namespaces(prepare=lambda: None, runner=None):
    """Runs the tests with their own network, mounts and processes, all of which end with them."""
    if os.environ.get("MAGPIE_TEST_IS_ISOLATED"):
        run("ip", "link", "set", "lo", "up")
        run("mount", "-t", "tmpfs", "tmpfs", "/run")
        prepare()
        unittest.main(testRunner=runner)
    unshare = ["unshare", "--net", "--mount", "--uts", "--pid", "--kill-child", "--mount-proc"]
    if run(*unshare, "true", status=None).returncode != 0:
        print("skipped: making namespaces needs root")
        sys.exit(77)
    os.environ["MAGPIE_TEST_IS_ISOLATED"] = "1"
    # The first process of a namespace has to collect its orphans, which a shell does.
    os.execvp("unshare", [*unshare, "bash", "-c", '"$@"; exit', "init", sys.executable, "-B", *sys.argv])

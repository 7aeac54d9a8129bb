"""Installs a package with a service, by the real apt and dpkg, on a pretend machine that runs systemd.

The machine is a sandbox without a network, in which this one is read-only. Its systemctl starts nothing.
"""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

INSTALL = pathlib.Path(__file__).resolve().parents[2] / ".ci/install-packages"
SANDBOX = ["bwrap", "--unshare-all", "--die-with-parent", "--uid", "0", "--gid", "0", "--ro-bind", "/", "/"]
ALLOW_ALL = "#!/bin/sh\nexit 0\n"

# The calls that debhelper gives MUNGE, Slurm and Prometheus.
POSTINST = """#!/bin/sh -e
update-rc.d toy defaults
invoke-rc.d toy start
if deb-systemd-helper --quiet was-enabled toy.service; then deb-systemd-helper enable toy.service; fi
deb-systemd-invoke start toy.service
[ ! -e /mnt/interrupt ] || kill "-$(cat /mnt/interrupt)" "$(cat /mnt/installer)"
touch /mnt/configured
"""
INIT_SCRIPT = """#!/bin/sh
### BEGIN INIT INFO
# Provides: toy
# Default-Start: 2 3 4 5
# Default-Stop: 0 1 6
### END INIT INFO
echo "$@" >>/mnt/calls
"""
SYSTEMCTL = """#!/bin/sh
echo "$@" >>/mnt/calls
case "$*" in
  *is-enabled*) echo enabled ;;
  *preset*) cd /etc/systemd/system && mkdir -p multi-user.target.wants && ln -sf ../toy.service multi-user.target.wants ;;
esac
"""


class Install(unittest.TestCase):
    def setUp(self):
        self.root = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.policy = self.root / "sbin/policy-rc.d"
        self.write("toy/DEBIAN/control", "Package: toy\nVersion: 1\nArchitecture: all\nMaintainer: -\nDescription: -\n")
        self.write("toy/DEBIAN/postinst", POSTINST)
        (self.root / "toy/DEBIAN").chmod(0o755)
        subprocess.run(["dpkg-deb", "--build", "toy", "toy.deb"], cwd=self.root, check=True, capture_output=True)
        self.write("etc/init.d/toy", INIT_SCRIPT)
        self.write("etc/systemd/system/toy.service", "[Service]\nExecStart=/bin/true\n[Install]\nWantedBy=multi-user.target\n")
        self.write("etc/apt/apt.conf.d/sandbox", 'APT::Sandbox::User "root";\n')
        self.write("var/lib/dpkg/status", "")
        self.write("calls", "")
        self.write("sbin/systemctl", SYSTEMCTL)
        self.write("sbin/runlevel", "#!/bin/sh\necho N 5\n")
        for folder in ("lib/dpkg/updates", "lib/dpkg/info", "lib/apt/lists/partial", "cache/apt/archives/partial", "log/apt"):
            (self.root / "var" / folder).mkdir(parents=True)
        for tool in ("invoke-rc.d", "update-rc.d", "ldconfig", "start-stop-daemon"):
            shutil.copy(f"/usr/sbin/{tool}", self.root / "sbin")

    def write(self, name, text):
        file = self.root / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.chmod(0o755)

    def on_the_machine(self, command):
        mounts = ["--dev", "/dev", "--proc", "/proc", "--tmpfs", "/run", "--dir", "/run/systemd/system"]
        mounts += ["--tmpfs", "/tmp", "--ro-bind", INSTALL.parent, "/run/ci", "--bind", self.root, "/mnt"]
        for inside, name in (("/etc", "etc"), ("/var", "var"), ("/usr/sbin", "sbin")):
            mounts += ["--bind", self.root / name, inside]
        mounts += ["--ro-bind", "/etc/alternatives", "/etc/alternatives", "--ro-bind", "/etc/passwd", "/etc/passwd"]
        if os.path.exists("/usr/bin/systemctl"):
            mounts += ["--ro-bind", self.root / "sbin/systemctl", "/usr/bin/systemctl"]
        # Through a pipe, so that it waits for whatever outlives an interrupted installer.
        script = f"set -o pipefail; sh -c 'echo $$ >/mnt/installer; exec {command} /mnt/toy.deb' 2>&1 | cat"
        done = subprocess.run([*SANDBOX, *mounts, "--chdir", "/", "bash", "-c", script], env={"PATH": "/usr/sbin:/usr/bin"},
                              capture_output=True, text=True, timeout=60, check=False)
        self.assertTrue((self.root / "configured").exists(), done.stdout + done.stderr)
        return done.returncode

    def install(self):
        return self.on_the_machine("/run/ci/install-packages")

    def started(self):
        return "start" in (self.root / "calls").read_text().split()

    def enabled(self):
        return sorted(link.name for pattern in ("rc5.d/S*", "systemd/system/*.wants/*")
                      for link in (self.root / "etc").glob(pattern))

    def test_apt_alone_starts_and_enables_it(self):
        self.assertEqual(self.on_the_machine("apt-get install -y"), 0)
        self.assertTrue(self.started())
        self.assertEqual(self.enabled(), ["S01toy", "toy.service"])

    def test_nothing_starts_or_is_enabled_even_by_an_upgrade(self):
        self.assertEqual(self.install(), 0)
        self.assertFalse(self.started())
        self.assertFalse(self.policy.exists())
        self.assertEqual(self.on_the_machine("apt-get install -y --reinstall"), 0)
        self.assertEqual(self.enabled(), [])

    def test_the_machines_policy_stays_however_the_install_ends(self):
        for signal in (None, "INT", "TERM", "KILL"):
            with self.subTest(signal):
                self.setUp()
                self.write("sbin/policy-rc.d", ALLOW_ALL)
                before = self.policy.stat()
                if signal:
                    self.write("interrupt", signal)
                self.install()
                self.assertEqual((self.policy.stat().st_ino, self.policy.stat().st_ctime_ns), (before.st_ino, before.st_ctime_ns))
                self.assertFalse(self.started())
                self.assertEqual(self.enabled(), [])

    def test_an_interrupted_install_leaves_no_policy_that_forbids_anything(self):
        self.write("interrupt", "TERM")
        self.assertEqual(self.install(), 143)
        self.assertFalse(self.policy.exists())

        self.setUp()
        self.write("interrupt", "KILL")
        self.assertEqual(self.install(), 137)
        self.assertEqual(subprocess.run([self.policy, "toy", "start"], check=False).returncode, 0)
        (self.root / "interrupt").unlink()
        self.assertEqual(self.install(), 0)
        self.assertFalse(self.policy.exists())


if __name__ == "__main__":
    if not shutil.which("bwrap") or subprocess.run([*SANDBOX, "true"], check=False).returncode != 0:
        print("skipped: needs bubblewrap, and leave to make namespaces")
        sys.exit(77)
    unittest.main()

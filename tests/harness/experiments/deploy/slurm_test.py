"""Runs what `magpie deploy slurm` writes on a real Slurm cluster of two nodes."""

import os
import re
import socket
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from deployment import CAMPAIGN_OVERRIDES, DeployTest, main_in_private_namespaces, run, summary, wait_until

ADDRESS = "10.77.0.1"
CONFIGURATION = """
ClusterName=test
SlurmctldHost=head({address})
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd-%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=60
NodeName=n1 NodeHostname=head NodeAddr={address} Port=17001 CPUs=2
NodeName=n2 NodeHostname=head NodeAddr={address} Port=17002 CPUs=2
PartitionName=all Nodes=n1,n2 Default=YES State=UP
"""


def setUpModule():
    """The daemons end with the namespace."""
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory(dir="/run", ignore_cleanup_errors=True)))
    folder.chmod(0o755)
    socket.sethostname("head")
    # Slurm resolves no address on a host that has only loopback.
    run("ip", "link", "add", "cluster", "type", "bridge")
    run("ip", "address", "add", f"{ADDRESS}/24", "dev", "cluster")
    run("ip", "link", "set", "cluster", "up")
    (folder / "hosts").write_text(f"127.0.0.1 localhost\n{ADDRESS} head\n")
    run("mount", "--bind", folder / "hosts", "/etc/hosts")

    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "log", "pid", "seed")]
    run("/usr/sbin/munged", "--force", f"--socket={folder}/munge.socket", *files)

    (folder / "slurm.conf").write_text(CONFIGURATION.format(address=ADDRESS, folder=folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    for daemon in (["slurmctld"], ["slurmd", "-N", "n1"], ["slurmd", "-N", "n2"]):
        subprocess.run([f"/usr/sbin/{daemon[0]}", *daemon[1:]], check=True, timeout=60)
    wait_until(lambda: run("sinfo", "-hN", "-o", "%t", status=None).stdout.split() == ["idle"] * 2, "two idle nodes")


def submit(*command):
    """Returns the number of the last job."""
    return re.findall(r"Submitted batch job (\d+)", run(*command, cwd="/run").stdout)[-1]


def finished(job):
    wait_until(lambda: run("squeue", "-h").stdout == "", "the end of every job", 300)
    return dict(re.findall(r"(\w+)=(\S*)", run("scontrol", "show", "job", job).stdout))


def logs(folder):
    return "".join(log.read_text() for log in sorted(folder.glob("slurm-*.out")))


class SlurmTest(DeployTest):
    def test_one_emulation_over_two_nodes_and_not_twice(self):
        out = self.deploy("slurm", self.manifest, "--workers", 3, "--nodes", 2)
        job = finished(submit(out / "submit.sh", "--time=5"))
        self.assertEqual((job["ExitCode"], job["NodeList"]), ("0:0", "n[1-2]"), logs(out))
        self.assertEqual(logs(out).count("of 3\n"), 3, logs(out))

        # Straight to sbatch and from elsewhere, it finds its folder, and there the first run's results.
        first = summary(out / "results")
        self.assertEqual(finished(submit("sbatch", out / "run.sbatch"))["ExitCode"], "0:0")
        self.assertEqual(summary(out / "results"), first)
        self.assert_same_as_local_run(out / "results")

    def test_a_library(self):
        out = self.deploy_with_library("slurm")
        self.assertEqual(finished(submit(out / "submit.sh"))["ExitCode"], "0:0", logs(out))
        self.assert_same_as_local_run(out / "results")

    def test_a_killed_worker_is_replaced_and_a_cancelled_emulation_is_resumed(self):
        out = self.deploy("slurm", self.manifest, "--speed", 0.1)
        job = submit(out / "submit.sh")
        wait_until(lambda: (out / "results/received.csv").exists(), "the run's start")
        os.kill(int(re.search(r"worker \S+/(\d+) has joined", logs(out))[1]), signal.SIGKILL)
        wait_until(lambda: "has taken its place" in logs(out), "the replacement")
        run("scancel", job)
        self.assertEqual(finished(job)["JobState"], "CANCELLED")
        self.assertFalse(summary(out / "results")["complete"])
        self.deploy("slurm", self.manifest, "--force")
        self.assertEqual(finished(submit(out / "submit.sh"))["ExitCode"], "0:0", logs(out))
        self.assertIn("resuming at", logs(out))
        self.assert_same_as_local_run(out / "results")

    def test_a_campaign_as_a_job_array_from_a_folder_that_was_moved(self):
        out = self.deploy("slurm", self.campaign, "--workers", 3, *CAMPAIGN_OVERRIDES).rename(self.folder / "moved")
        self.assertEqual(finished(submit(out / "submit.sh"))["ExitCode"], "0:0", logs(out))
        self.assertEqual(len(list(out.glob("slurm-*_*.out"))), 3)
        self.assert_same_as_local_campaign(out / "results")


if __name__ == "__main__":
    main_in_private_namespaces()

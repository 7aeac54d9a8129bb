"""Follows the printed steps against a real control plane, whose nodes have two processors and no kubelet."""

import itertools
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

import containers_test
from control_plane import PATIENCE_S, PROGRAMS, ControlPlane, why_unavailable
from deployment import CAMPAIGN_OVERRIDES, MAGPIE, AllAtOnce, main_in_private_namespaces, run, wait_until
from kubelet_stand_in import KubeletStandIn, children_of, register_node

NAMESPACES = map("test-{}".format, itertools.count())
# Those that the manual lists.
PERMISSIONS = [
    {"apiGroups": ["", "batch"], "resources": ["jobs", "services", "secrets", "configmaps", "persistentvolumeclaims"],
     "verbs": ["create", "get", "list", "watch", "patch", "delete"]},
    {"apiGroups": [""], "resources": ["pods", "events"], "verbs": ["get", "list"]},
]
# Only a kubelet could serve `logs` and `exec`. A file fails-WORD makes the next command with that word fail.
KUBECTL = """#!/bin/sh
for word in job exec; do
  case " $* " in *" $word "*) ! rm "$HOME/fails-$word" 2>/dev/null || exit 1 ;; esac
done
case $1 in
  logs) ;;
  exec)
    claim=$HOME/$(basename "$2" -reader)-results
    shift 3
    exec bwrap --ro-bind /usr /usr --symlink usr/lib /lib --symlink usr/lib64 /lib64 --ro-bind "$claim" /results "$@" ;;
  *) exec "$KUBECTL" "$@" ;;
esac
"""


class KubernetesTest(containers_test.ContainerTest):
    @classmethod
    def start_cluster(cls):
        """It ends with the namespace of processes."""
        containers_test.make_switch()
        cls.plane = ControlPlane(Path("/run/control-plane"))

    def setUp(self):
        super().setUp()
        self.enter_namespace()
        (self.folder / "bin").mkdir()
        (self.folder / "bin/kubectl").write_text(KUBECTL)
        (self.folder / "bin/kubectl").chmod(0o755)

    def enter_namespace(self):
        """A new one, under the strictest standard for pods, with a node of its own and a volume for its claim."""
        name = self.namespace = next(NAMESPACES)
        self.api = f"/api/v1/namespaces/{name}"
        self.jobs = f"/apis/batch/v1/namespaces/{name}/jobs"
        register_node(self.plane, name)
        self.plane.create("/api/v1/namespaces", name, metadata={
            "labels": {"pod-security.kubernetes.io/enforce": "restricted"},
            "annotations": {"scheduler.alpha.kubernetes.io/node-selector": f"serves={name}"}})
        access = f"/apis/rbac.authorization.k8s.io/v1/namespaces/{name}"
        self.plane.create(f"{access}/roles", "user", rules=PERMISSIONS)
        self.plane.create(f"{access}/rolebindings", "user", subjects=[{"kind": "User", "name": "user"}],
                          roleRef={"kind": "Role", "name": "user"})
        self.plane.create("/api/v1/persistentvolumes", name, spec={
            "capacity": {"storage": "10Gi"}, "accessModes": ["ReadWriteOnce", "ReadWriteMany"],
            "hostPath": {"path": "/unused"}, "claimRef": {"namespace": name, "name": "magpie-site-results"}})
        self.kubelet = KubeletStandIn(self, self.plane, name)
        self.addCleanup(self.end_the_pods)

    def end_the_pods(self):
        self.plane.ask(f"{self.jobs}?propagationPolicy=Background", "DELETE")
        for name in list(self.kubelet.running):
            print(f"{name} was still running:\n{self.kubelet.end(name)}")

    def bundle(self, file, *options):
        return self.deploy("kubernetes", file, "--name", "site", "--force", *options)

    def until(self, condition, what):
        def holds():
            self.plane.revive()
            self.kubelet.look()
            return condition()
        wait_until(holds, what, PATIENCE_S, period=0.4)

    def begin(self, out, commands, **variables):
        environment = {"PATH": f"{self.folder}/bin:/usr/bin:/bin", "HOME": self.folder, "KUBECTL": PROGRAMS / "kubectl",
                       "KUBECONFIG": self.plane.kubeconfig("user", self.namespace),
                       "KUBECACHEDIR": self.plane.folder / "cache", "GOGC": "off", "GOMAXPROCS": "1", **variables}
        log = self.enterContext(tempfile.TemporaryFile("w+"))
        shell = subprocess.Popen(["bash", "-c", commands], cwd=out, env=environment, stdout=log, stderr=log,
                                 start_new_session=True)
        self.addCleanup(shell.wait)
        self.addCleanup(lambda: shell.poll() is None and os.killpg(shell.pid, signal.SIGKILL))
        return shell, log

    def outcome(self, begun, status=0):
        shell, log = begun
        self.until(lambda: shell.poll() is not None, f"the end of {shell.args}")
        log.seek(0)
        said = log.read()
        self.assertEqual(shell.returncode, status, said)
        return said

    def type_in(self, out, commands, status=0, **variables):
        return self.outcome(self.begin(out, commands, **variables), status)

    def printed_steps(self, out):
        return "\n".join(re.findall(r"^  (?!docker)(.*)", (out / "README.txt").read_text(), re.M))

    def objects(self):
        lists = [self.jobs, *(f"{self.api}/{kind}" for kind in ("services", "secrets", "configmaps"))]
        return sorted(item["metadata"]["name"] for path in lists for item in self.plane.ask(path)["items"])

    def control(self, out, *words):
        secret = yaml.safe_load((out / "secret.yaml").read_text())["stringData"]
        (self.folder / "tls.crt").write_text(secret["tls.crt"])
        address = self.kubelet.host_of("medium")[1]
        return run(MAGPIE, "ctl", "--medium", f"{address}:7400", "--tls-name", "magpie-medium",
                   "--tls-ca", self.folder / "tls.crt", *words, env={"MAGPIE_TOKEN": secret["token"]}, status=None)

    def await_medium(self, out, count):
        """Returns the name of the pod, once that many have started and the last is running the emulation."""
        def mediums():
            return [name for name in self.kubelet.started if "-medium-" in name]
        self.until(lambda: len(mediums()) == count and '"running"' in self.control(out, "status").stdout,
                   f"the run under medium {count}")
        return mediums()[-1]

    def test_a_run_outlives_its_medium_and_is_never_taken_for_another(self):
        out = self.kubelet.bundle = self.bundle(self.manifest, "--speed", 0.05)
        steps = self.begin(out, self.printed_steps(out))
        first = self.await_medium(out, 1)
        launched = self.objects()
        (self.folder / "fails-job").touch()
        self.until(lambda: not (self.folder / "fails-job").exists(), "a failed poll")
        self.assertIn("Nothing was copied or deleted", self.type_in(out, "./finish.sh", status=3))
        self.assertIn("already there", self.type_in(out, "./launch.sh", status=2))
        self.assertEqual(self.objects(), launched)

        self.plane.create(f"{self.api}/pods/{first}/eviction", first, apiVersion="policy/v1", kind="Eviction")
        for process in children_of(self.kubelet.first_process(self.await_medium(out, 2))):
            if Path(f"/proc/{process}/comm").read_text() == "magpie\n":
                os.kill(process, signal.SIGKILL)
        self.await_medium(out, 3)
        (self.folder / "fails-exec").touch()
        self.until(lambda: self.control(out, "speed", "max").returncode == 0 or not self.kubelet.running, "speeding up")
        self.assertIn("could not be copied, so nothing was deleted", self.outcome(steps, status=3))
        self.assertLess(set(launched), set(self.objects()))

        self.type_in(out, "./finish.sh")
        self.assertEqual(self.objects(), [])
        self.assertEqual(len([name for name in self.kubelet.started if "-worker-" in name]), 2)
        self.assertEqual((out / "results/medium.log").read_text().count("listening on"), 3)
        self.assert_same_as_local_run(out / "results")

        (out / "results").rename(self.folder / "first-results")
        said = self.type_in(self.bundle(self.manifest, "--set", "seed=2"), self.printed_steps(out), status=3)
        self.assertIn("the results of another manifest, seed or campaign", said)
        self.assertEqual((self.objects(), (out / "results").exists()), ([], False))
        self.kubelet.bundle = None
        self.type_in(self.bundle(self.manifest), "./launch.sh")
        self.assertEqual(self.objects(), launched)

    def test_a_campaign(self):
        out = self.kubelet.bundle = self.bundle(self.campaign, *CAMPAIGN_OVERRIDES)
        (out / "results").mkdir()
        (out / "results/notes").write_text("kept")
        self.type_in(out, self.printed_steps(out))
        self.assert_same_as_local_campaign(out / "results")
        self.assertEqual((out / "results-earlier-1/notes").read_text(), "kept")
        self.assertEqual(self.objects(), [])

    def test_a_medium_that_has_failed_for_good_frees_its_workers(self):
        (self.folder / "magpie-site-results").mkdir()
        (self.folder / "magpie-site-results/received.csv").touch()
        out = self.kubelet.bundle = self.bundle(self.manifest)
        self.type_in(out, "./launch.sh && ./await.sh magpie-site-medium", status=1)
        self.until(lambda: all(pod["status"]["phase"] == "Failed" for pod in self.kubelet.pods()), "the workers' end")
        self.assertIn("no checkpoint", (self.folder / "magpie-site-results/medium.log").read_text())

    def assert_stuck(self, options, cause):
        out = self.bundle(self.manifest, *options)
        self.type_in(out, "./launch.sh")
        self.until(lambda: cause in str(self.plane.ask(f"{self.api}/events")), f"an event with '{cause}'")
        said = self.type_in(out, "./await.sh magpie-site-medium", status=3, MAGPIE_AWAIT_STUCK_SECONDS="0")
        self.assertIn(cause, said)
        self.assertIn("magpie-site-medium", self.objects())

    def assert_placed_with(self, *options):
        self.type_in(self.bundle(self.manifest, *options), "kubectl replace --force --cascade=foreground -f jobs.yaml")
        self.until(lambda: sum("nodeName" in pod["spec"] for pod in self.kubelet.pods()) == 3, "placing three pods")

    def test_pods_that_do_not_fit_are_explained(self):
        self.assert_stuck(["--cpu", 1], "Insufficient cpu")
        self.assert_placed_with("--user", "assigned")

    def test_a_limit_range_is_explained_and_can_be_met(self):
        self.plane.create(f"{self.api}/limitranges", "small", spec={
            "limits": [{"type": "Container", "default": {"cpu": "200m", "memory": "1Gi"}}]})
        self.assert_stuck([], "less than or equal to cpu limit")
        self.assert_placed_with("--cpu-limit", "200m")

    def test_a_quota_on_limits_is_explained_and_can_be_met(self):
        self.plane.create(f"{self.api}/resourcequotas", "team", spec={
            "hard": {"limits.cpu": "3", "limits.memory": "3Gi"}})
        self.until(lambda: self.plane.ask(f"{self.api}/resourcequotas/team")["status"].get("used"), "the quota")
        self.assert_stuck([], "must specify limits.cpu")
        self.assert_placed_with("--cpu-limit", 1, "--memory-limit", "1Gi", "--user", "1000:2000")


if __name__ == "__main__":
    if reason := why_unavailable():
        print(f"skipped: {reason}")
        sys.exit(77)
    os.umask(0o022)
    main_in_private_namespaces(KubernetesTest.start_cluster, AllAtOnce)

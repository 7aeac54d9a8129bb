"""Runs the pods that the scheduler gives a node, and reports on them. A real kubelet would change the host's kernel."""

import base64
import os
import signal
from pathlib import Path

from containers_test import new_host


def register_node(plane, namespace):
    room = {"cpu": "2", "memory": "8Gi", "pods": "100"}
    plane.create("/api/v1/nodes", namespace, metadata={"labels": {"serves": namespace}},
                 status={"capacity": room, "allocatable": room})


def children_of(process_id):
    try:
        return [int(word) for word in Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split()]
    except OSError:
        return []


class KubeletStandIn:
    """Serves one namespace for `test`, a ContainerTest, each time that `look` is called."""

    def __init__(self, test, plane, namespace):
        self.test = test
        self.plane = plane
        self.api = f"/api/v1/namespaces/{namespace}"
        self.bundle = None  # The folder whose image the pods run.
        self.hosts = {}  # By role and index, so that each medium has the Service's address.
        self.running = {}  # By the pod's name.
        self.started = []
        self.told_to_end = set()

    def pods(self):
        return self.plane.ask(f"{self.api}/pods")["items"]

    def host_of(self, role, index="0"):
        if (role, index) not in self.hosts:
            self.hosts[role, index] = new_host()
        return self.hosts[role, index]

    def first_process(self, name):
        """Of the container, which is the child of its sandbox."""
        return next(iter(children_of(self.running[name].pid)), None)

    def look(self):
        for pod in self.pods():
            name = pod["metadata"]["name"]
            is_deleted = "deletionTimestamp" in pod["metadata"]
            is_new = "nodeName" in pod["spec"] and pod["status"]["phase"] == "Pending"
            if name in self.running:
                self.watch(name, is_deleted)
            elif is_new and is_deleted:
                self.report(name, "Failed", {"terminated": {"exitCode": 137}})
            elif is_new and self.bundle:
                self.start(pod)
            elif is_deleted:
                self.plane.ask(f"{self.api}/pods/{name}?gracePeriodSeconds=0", "DELETE")

    def start(self, pod):
        name, labels = pod["metadata"]["name"], pod["metadata"]["labels"]
        instance, role = labels["app.kubernetes.io/instance"], labels["app.kubernetes.io/component"]
        index = labels.get("batch.kubernetes.io/job-completion-index", "0")
        config = self.plane.ask(f"{self.api}/configmaps/{instance}")
        secret = self.plane.ask(f"{self.api}/secrets/{instance}") if role in ("medium", "worker") else {"data": {}}
        if not config or not secret:
            return  # The Job was created before them.
        secret_texts = {key: base64.b64decode(value).decode() for key, value in secret["data"].items()}
        named = {("ConfigMap", instance): {"binaryData": {}, **config},
                 ("Secret", instance): {"stringData": secret_texts},
                 ("PersistentVolumeClaim", f"{instance}-results"): {}}
        names = {f"{instance}-medium": self.host_of("medium")[1]}
        host = self.host_of(role, index)[0]
        self.running[name] = self.test.start_pod(self.bundle, name, pod["spec"], index, host, names, named)
        self.started.append(name)
        self.report(name, "Running", {"running": {}})

    def watch(self, name, is_deleted):
        status = self.running[name].poll()
        if status is not None:
            print(f"{name} ended with {status}:\n{self.end(name)}")
            self.report(name, "Failed" if status else "Succeeded", {"terminated": {"exitCode": status}})
        elif is_deleted and name not in self.told_to_end and (process := self.first_process(name)):
            self.told_to_end.add(name)
            os.kill(process, signal.SIGTERM)

    def end(self, name):
        """Ends whatever is left of a container, and returns its log."""
        process = self.running.pop(name)
        try:
            os.killpg(process.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
        return process.communicate()[0]

    def report(self, name, phase, state):
        ready = phase == "Running"
        container = {"name": "magpie", "state": state, "ready": ready, "restartCount": 0, "image": "", "imageID": ""}
        status = {"phase": phase, "conditions": [{"type": "Ready", "status": str(ready)}],
                  "containerStatuses": [container]}
        self.plane.ask(f"{self.api}/pods/{name}/status", "PATCH", {"status": status})

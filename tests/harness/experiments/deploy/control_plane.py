"""A real Kubernetes control plane on loopback: etcd, the API server, the controller manager and the scheduler."""

import http.client
import json
import os
import shutil
import ssl
import subprocess
import threading
import time
from pathlib import Path

from deployment import BUILD, run, wait_until

PROGRAMS = Path(os.environ.get("MAGPIE_KUBERNETES", BUILD / "kubernetes/bin"))
NEEDED = ["etcd", "kube-apiserver", "kube-controller-manager", "kube-scheduler", "kubectl"]
PACKAGES = ["kubernetes-server=1.34", "kubernetes-client=1.34", "etcd"]
CONTROLLERS = ["job", "garbage-collector", "resourcequota", "persistentvolume-binder"]
PORT = 6443
PATIENCE_S = 240


def why_unavailable():
    """Installs the programs if they are missing. Returns None once they are there."""
    if all((PROGRAMS / name).exists() for name in NEEDED):
        return None
    if "MAGPIE_KUBERNETES" in os.environ or not shutil.which("micromamba"):
        return f"{PROGRAMS} lacks some of {', '.join(NEEDED)}. Install micromamba, or set MAGPIE_KUBERNETES"
    done = run("timeout", PATIENCE_S, "micromamba", "create", "--yes", "--quiet", "--prefix", PROGRAMS.parent,
               "--override-channels", "--channel", "conda-forge", *PACKAGES, status=None)
    if done.returncode == 0:
        return None
    shutil.rmtree(PROGRAMS.parent, ignore_errors=True)
    return f"micromamba could not install {' '.join(PACKAGES)}: {done.stderr.strip()}"


class ControlPlane:
    """For a network namespace of its own, in which every port is free. Its users are `admin` and `user`."""

    def __init__(self, folder):
        self.folder = folder
        self.authority = folder / "apiserver.crt"
        self.processes = {}
        self.turn = threading.RLock()
        folder.mkdir()
        (folder / "tokens").write_text("admin,admin,1,system:masters\nuser,user,2\n")
        key = folder / "accounts.key"
        run("openssl", "ecparam", "-name", "prime256v1", "-genkey", "-noout", "-out", key)
        run("openssl", "req", "-x509", "-key", key, "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1",
            "-out", self.authority)
        trust = ssl.create_default_context(cafile=self.authority)
        self.connection = http.client.HTTPSConnection("127.0.0.1", PORT, context=trust, timeout=PATIENCE_S)

        self.launch("etcd", f"--data-dir={folder}/etcd", "--unsafe-no-fsync", "--log-level=error",
                    "--listen-client-urls=http://127.0.0.1:2379", "--advertise-client-urls=http://127.0.0.1:2379")
        self.launch("kube-apiserver", "--etcd-servers=http://127.0.0.1:2379", f"--secure-port={PORT}",
                    "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--endpoint-reconciler-type=none",
                    f"--tls-cert-file={self.authority}", f"--tls-private-key-file={key}",
                    f"--service-account-key-file={key}", f"--service-account-signing-key-file={key}",
                    "--service-account-issuer=test", "--service-cluster-ip-range=10.96.0.0/24",
                    f"--token-auth-file={folder}/tokens", "--authorization-mode=RBAC",
                    "--enable-priority-and-fairness=false", "--enable-admission-plugins=PodNodeSelector",
                    # No controller here makes service accounts, or takes a new node's taint off.
                    "--disable-admission-plugins=ServiceAccount,TaintNodesByCondition")
        wait_until(self.is_ready, "the API server's start", PATIENCE_S)
        common = [f"--kubeconfig={self.kubeconfig('admin', 'default')}", "--leader-elect=false", "--secure-port=0"]
        controllers = ",".join(f"{name}-controller" for name in CONTROLLERS)
        self.launch("kube-controller-manager", *common, f"--controllers={controllers}")
        self.launch("kube-scheduler", *common)

    def launch(self, name, *options):
        with open(self.folder / f"{name}.log", "ab") as log:
            self.processes[name] = subprocess.Popen([PROGRAMS / name, *options], stdout=log, stderr=log,
                                                    env={"GOGC": "400", "GOMAXPROCS": "1"})

    def revive(self):
        """Each of them gives up if its start is slow, as it can be on a busy machine."""
        with self.turn:
            for name, process in self.processes.items():
                if process.poll() is not None:
                    print(f"starting {name} again after:", (self.folder / f"{name}.log").read_text()[-1000:])
                    self.launch(name, *process.args[1:])

    def is_ready(self):
        self.revive()
        return self.exchange("GET", "/readyz", None)[0] == 200

    def kubeconfig(self, user, namespace):
        file = self.folder / f"{user}-{namespace}.config"
        if file.exists():
            return file  # A kubectl may be reading it.
        cluster = {"server": f"https://127.0.0.1:{PORT}", "certificate-authority": str(self.authority)}
        file.write_text(json.dumps({
            "clusters": [{"name": "test", "cluster": cluster}],
            "users": [{"name": user, "user": {"token": user}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": user, "namespace": namespace}}],
            "current-context": "test",
        }))
        return file

    def exchange(self, method, path, body):
        kind = "application/strategic-merge-patch+json" if method == "PATCH" else "application/json"
        with self.turn:
            try:
                self.connection.request(method, path, body and json.dumps(body),
                                        {"Authorization": "Bearer admin", "Content-Type": kind})
                answer = self.connection.getresponse()
                return answer.status, answer.read()
            except (OSError, http.client.HTTPException) as error:
                self.connection.close()
                return 503, str(error)

    def ask(self, path, method="GET", body=None):
        """As the administrator. Returns None for an object that is not there."""
        for _ in range(60):
            status, answer = self.exchange(method, path, body)
            if status < 500 and status != 429:
                break
            self.revive()
            time.sleep(1)
        if status == 404 and method != "POST":
            return None
        assert status < 300, f"{method} {path}: {answer}"
        return json.loads(answer)

    def create(self, path, name, **fields):
        return self.ask(path, "POST", {**fields, "metadata": {"name": name, **fields.get("metadata", {})}})

"""Runs the commands in the Compose and Kubernetes files, without a container engine.

Each runs as its stated user, with an address of its own, and sees only the system's programs and the volumes
that its file gives it.
"""

import base64
import functools
import itertools
import os
import re
import subprocess
import urllib.request

import yaml

from deployment import CAMPAIGN_OVERRIDES, MAGPIE, AllAtOnce, DeployTest, main_in_private_namespaces, run, wait_until

NETWORK = "10.78.0"
host_numbers = itertools.count(2)


def make_switch():
    run("ip", "link", "add", "switch", "type", "bridge")
    run("ip", "address", "add", f"{NETWORK}.1/24", "dev", "switch")
    run("ip", "link", "set", "switch", "up")


def new_host():
    number = next(host_numbers)
    name = f"host{number}"
    run("ip", "netns", "add", name)
    run("ip", "link", "add", name, "type", "veth", "peer", "eth0", "netns", name)
    run("ip", "link", "set", name, "master", "switch", "up")
    run("ip", "-n", name, "address", "add", f"{NETWORK}.{number}/24", "dev", "eth0")
    for device in ("lo", "eth0"):
        run("ip", "-n", name, "link", "set", device, "up")
    return name, f"{NETWORK}.{number}"


def metrics_at(address, port):
    try:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return direct.open(f"http://{address}:{port}/metrics", timeout=5).read().decode()
    except OSError:
        return ""


@functools.cache
def compose_project(out):
    return yaml.safe_load(run("docker-compose", "config", cwd=out).stdout)


class ContainerTest(DeployTest):
    def start(self, out, host, names, user, mounts, command):
        """`names` maps host names to addresses; `mounts` holds (source, target, read_only)."""
        hosts = self.folder / f"{host}.hosts"
        hosts.write_text("".join(f"{address} {name}\n" for name, address in names.items()))
        source, target = re.search(r"^COPY (\S+) (\S+)$", (out / "image/Dockerfile").read_text(), re.M).groups()
        mounts = [(hosts, "/etc/hosts", True), (out / "image" / source, target, True), *mounts]

        sandbox = ["bwrap", "--ro-bind", "/usr", "/usr", "--tmpfs", "/usr/local", "--dev", "/dev", "--proc", "/proc"]
        for name in ("bin", "lib", "lib64"):
            sandbox += ["--symlink", f"usr/{name}", f"/{name}"]
        for source, target, read_only in mounts:
            sandbox += ["--dir", os.path.dirname(target), "--ro-bind" if read_only else "--bind", source, target]
        uid, gid = user.split(":")
        sandbox += ["--remount-ro", "/", "--chdir", "/", "setpriv", "--reuid", uid, "--regid", gid, "--clear-groups"]
        return subprocess.Popen(
            ["ip", "netns", "exec", host, *sandbox, *command],
            env={"PATH": "/usr/local/bin:/usr/bin:/usr/sbin"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def start_pod(self, out, name, spec, index, host, names, named):
        """`named` holds the other objects, by kind and name."""
        [container] = spec["containers"]
        volumes = {volume["name"]: self.volume(volume, named, name) for volume in spec["volumes"]}
        mounts = [(volumes[m["name"]], m["mountPath"], m.get("readOnly", False)) for m in container["volumeMounts"]]
        expansions = {"$$": "$", "$(JOB_COMPLETION_INDEX)": str(index)}
        command = [re.sub(r"\$\$|\$\(\w+\)", lambda m: expansions[m[0]], word) for word in container["command"]]
        user = "{runAsUser}:{runAsGroup}".format(**spec["securityContext"])
        return self.start(out, host, names, user, mounts, command)

    def volume(self, volume, named, pod):
        if "persistentVolumeClaim" in volume:
            folder = self.folder / volume["persistentVolumeClaim"]["claimName"]
            if ("PersistentVolumeClaim", folder.name) in named:
                folder.mkdir(exist_ok=True)
                folder.chmod(0o777)
            return folder
        if "configMap" in volume:
            source = named["ConfigMap", volume["configMap"]["name"]]
            files = {key: text.encode() for key, text in source["data"].items()}
            files |= {key: base64.b64decode(text, validate=True) for key, text in source["binaryData"].items()}
        else:
            source = named["Secret", volume["secret"]["secretName"]]["stringData"]
            files = {item["path"]: source[item["key"]].encode() for item in volume["secret"]["items"]}
        folder = self.folder / pod / volume["name"]
        folder.mkdir(parents=True)
        for name, contents in files.items():
            (folder / name).write_bytes(contents)
        return folder

    def assert_exit(self, processes, status=0):
        for process in processes:
            output = process.communicate(timeout=300)[0]
            self.assertEqual(process.returncode, status, output)


class ComposeTest(ContainerTest):
    def up(self, out, finished=False):
        """Starts the services that Magpie's image serves, and checks that Prometheus would find each."""
        project = compose_project(out)
        services = {name: service for name, service in project["services"].items() if "build" in service}
        replicas = [
            (name, *new_host()) for name in services for _ in range(services[name].get("deploy", {}).get("replicas", 1))
        ]
        names = {name: address for name, _, address in replicas}
        processes = []
        for name, host, _ in reversed(replicas):
            mounts = []
            for volume in services[name]["volumes"]:
                if isinstance(volume, str):
                    source, target, mode = volume.rsplit(":", 2)
                    volume = {"source": source, "target": target, "read_only": mode == "ro"}
                mounts.append((volume["source"].replace("$$", "$"), volume["target"], volume["read_only"]))
            for secret in services[name].get("secrets", []):
                file = project["secrets"][secret["source"]]["file"].replace("$$", "$")
                mounts.append((file, f"/run/secrets/{secret['source']}", True))
            command = [word.replace("$$", "$") for word in services[name]["command"]]
            processes.append(self.start(out, host, names, services[name]["user"], mounts, command))

        discovery = yaml.safe_load((out / "prometheus.yml").read_text())["scrape_configs"][0]["dns_sd_configs"][0]
        self.assertCountEqual(discovery["names"], services)
        for name, _, address in replicas:
            prefix = "process_" if finished else "magpie_"
            wait_until(lambda: prefix in metrics_at(address, discovery["port"]), f"metrics from {name}", 60)
        return processes, names

    def test_a_run(self):
        out = self.deploy("compose", self.manifest, "--speed", 0.1)
        processes, names = self.up(out)
        self.assertEqual(len(processes), 3)
        # The published port stands for the medium's own.
        control = re.search(r"magpie (ctl .*) status", (out / "README.txt").read_text()).group(1)
        run(MAGPIE, *control.replace("127.0.0.1", names["medium"]).split(), "speed", "max", cwd=out)
        self.assert_exit(processes)
        first = (out / "results/summary.json").read_text()
        self.assert_exit(self.up(out, finished=True)[0])
        self.assertEqual((out / "results/summary.json").read_text(), first)
        self.assert_same_as_local_run(out / "results")

    def test_a_library(self):
        out = self.deploy_with_library("compose")
        self.assert_exit(self.up(out)[0])
        self.assert_same_as_local_run(out / "results")

    def test_a_campaign(self):
        out = self.deploy("compose", self.campaign, *CAMPAIGN_OVERRIDES)
        self.assert_exit(self.up(out)[0])
        self.assert_same_as_local_campaign(out / "results")


class KubernetesTest(ContainerTest):
    def create(self, out, *files):
        """Starts the pods of the Jobs in these files, and returns them."""
        objects = [item for file in [*out.glob("*.yaml"), *files] for item in yaml.safe_load_all(file.read_text())]
        named = {(item["kind"], item["metadata"]["name"]): item for item in objects}
        jobs = [item for file in files for item in yaml.safe_load_all(file.read_text()) if item["kind"] == "Job"]
        pods = [(job["spec"]["template"], index, *new_host()) for job in jobs for index in range(job["spec"]["completions"])]

        names = {}
        for service in (item for item in objects if item["kind"] == "Service"):
            selector = service["spec"]["selector"].items()
            [(template, _, _, address)] = [pod for pod in pods if selector <= pod[0]["metadata"]["labels"].items()]
            ports = {port["name"]: port["containerPort"] for port in template["spec"]["containers"][0]["ports"]}
            [port] = service["spec"]["ports"]
            self.assertEqual(ports[port["targetPort"]], port["port"])
            names[service["metadata"]["name"]] = address

        processes = [self.start_pod(out, host, pod["spec"], index, host, names, named) for pod, index, host, _ in pods]
        for template, _, _, address in pods:
            if template["metadata"]["labels"]["app.kubernetes.io/component"] != "merge":
                port = template["metadata"]["annotations"]["prometheus.io/port"]
                wait_until(lambda: "magpie_" in metrics_at(address, port), "metrics from a pod", 60)
        return processes

    def test_a_run_with_its_trace_in_the_config_map(self):
        out = self.deploy("kubernetes", self.manifest)
        pods = self.create(out, out / "jobs.yaml")
        self.assertEqual(len(pods), 3)
        self.assert_exit(pods)
        [results] = self.folder.glob("magpie-*-results")
        self.assert_same_as_local_run(results)

    def test_a_library(self):
        out = self.deploy_with_library("kubernetes")
        self.assert_exit(self.create(out, out / "jobs.yaml"))
        [results] = self.folder.glob("magpie-*-results")
        self.assert_same_as_local_run(results)

    def test_a_campaign_with_its_traces_on_a_claim(self):
        out = self.deploy("kubernetes", self.campaign, "--trace-claim", "recordings", *CAMPAIGN_OVERRIDES)
        (self.folder / "recordings").mkdir()
        for source, name in re.findall(r'must hold (".*") as (\S+)', (out / "README.txt").read_text()):
            os.link(yaml.safe_load(source), self.folder / "recordings" / name)
        self.assert_exit(self.create(out, out / "jobs.yaml"))
        self.assert_exit(self.create(out, out / "afterwards/merge.yaml"))
        self.assert_same_as_local_campaign(self.folder / "magpie-sweep-results")

    def test_a_failed_expectation_fails_the_merge_and_not_the_shards(self):
        out = self.deploy("kubernetes", self.campaign, "--set", "expect.longest_formation=1s")
        self.assert_exit(self.create(out, out / "jobs.yaml"))
        self.assert_exit(self.create(out, out / "afterwards/merge.yaml"), status=1)


if __name__ == "__main__":
    os.umask(0o022)
    main_in_private_namespaces(make_switch, AllAtOnce)

"""Checks the launch files against their formats' own schemas and tools."""

import json
import os
import re
import stat
import subprocess
import types
import unittest

import kubernetes.client
import yaml

from deployment import BUILD, CAMPAIGN_OVERRIDES, MAGPIE, TRACE, DeployTest, run

NODE_TOOLS = BUILD / "node-tools"
# Generated from the OpenAPI description of Kubernetes.
VALIDATE = """
for (const object of JSON.parse(require("fs").readFileSync(0))) {
  new (require("kubernetes-models/" + object.apiVersion)[object.kind])(object).validate();
}
"""


def setUpModule():
    if not (NODE_TOOLS / "node_modules/.bin/dockerfile-utils").exists():
        options = ["--prefix", NODE_TOOLS, "--ignore-scripts", "--no-audit", "--no-fund", "--save-exact"]
        run("npm", "install", *options, "kubernetes-models@4.5.1", "dockerfile-utils@0.16.3")


def fits_schema(objects):
    return run("node", "-e", VALIDATE, input=json.dumps(objects), cwd=NODE_TOOLS, status=None)


def known_part(item):
    """What is left of an object after the official client has read it. The schema allows unknown fields."""
    client = kubernetes.client.ApiClient()
    return client.sanitize_for_serialization(
        client.deserialize(types.SimpleNamespace(data=json.dumps(item)), "V1" + item["kind"])
    )


def first_pod(out):
    return next(item for item in yaml.safe_load_all((out / "jobs.yaml").read_text()) if item["kind"] == "Job")["spec"]["template"]["spec"]


def first_container(out):
    return first_pod(out)["containers"][0]


class LaunchFilesTest(DeployTest):
    def both(self, target):
        return [self.deploy(target, self.manifest), self.deploy(target, self.campaign, *CAMPAIGN_OVERRIDES)]

    def refusal(self, *arguments):
        return run(MAGPIE, "deploy", *arguments, status=2, cwd=self.folder).stderr

    def test_kubernetes_objects_fit_the_api(self):
        files = [file for out in self.both("kubernetes") for file in sorted(out.rglob("*.yaml"))]
        objects = [item for file in files for item in yaml.safe_load_all(file.read_text())]
        self.assertEqual(len(objects), 12)
        self.assertEqual(fits_schema(objects).stderr, "")
        for item in objects:
            # Debian's client is older than this field, which the schema has checked.
            if item["kind"] == "Job":
                rule = item["spec"].pop("podFailurePolicy")["rules"][0]
                self.assertEqual(rule, {"action": "FailJob", "onExitCodes": {"operator": "In", "values": [1, 2]}})
            self.assertEqual(known_part(item), item)
            self.assertRegex(item["metadata"]["name"], r"^[a-z][-a-z0-9]{0,50}[a-z0-9]$")
            for key in item.get("binaryData", {}):
                self.assertRegex(key, r"^[-._a-zA-Z0-9]{1,253}$")

        job = next(item for item in objects if item["kind"] == "Job")
        job["spec"]["paralelism"] = 1
        self.assertNotEqual(known_part(job), job)
        job["spec"]["completions"] = "two"
        self.assertIn("completions", fits_schema([job]).stderr)

    def test_the_storage_class_and_the_image_are_as_given(self):
        for options, policy, storage in ([], "Never", None), (["--image", "a/b", "--storage-class", "nfs"], "Always", "nfs"):
            out = self.deploy("kubernetes", self.campaign, "--force", *options)
            [_, claim] = yaml.safe_load_all((out / "storage.yaml").read_text())
            self.assertEqual(claim["spec"].get("storageClassName"), storage)
            self.assertEqual(first_container(out)["imagePullPolicy"], policy)
            self.assertEqual("docker push" in (out / "README.txt").read_text(), policy == "Always")
            self.assertNotIn("delete pvc", (out / "README.txt").read_text())

    def test_a_shard_passes_sigterm_on_and_waits_for_the_campaign(self):
        shell = [word.replace("$$", "$") for word in first_container(self.deploy("kubernetes", self.campaign))["command"][:4]]
        campaign = "trap 'sleep 0.2; echo saved; exit 130' TERM; echo up; for i in $(seq 300); do sleep 0.1; done"
        with subprocess.Popen([*shell, "sh", "-c", campaign], stdout=subprocess.PIPE, text=True) as shard:
            shard.stdout.readline()
            shard.terminate()
            self.assertEqual((shard.wait(60), shard.stdout.read()), (143, "saved\n"))
        for status, expected in (0, 0), (1, 0), (2, 2), (3, 3):
            run(*shell, "sh", "-c", f"exit {status}", status=expected)

    def test_the_wait_for_a_job_ends_with_either_outcome(self):
        script = self.deploy("kubernetes", self.manifest) / "await.sh"
        kubectl = self.folder / "kubectl"
        kubectl.write_text('#!/bin/sh\nif [ -e "$0.asked" ]; then echo "$STATE"; else touch "$0.asked"; echo " ready=0;"; fi')
        kubectl.chmod(0o755)
        for state, words, status in ("Complete ready=0;", [], 0), ("Failed ready=0;", [], 1), (" ready=1;", ["ready"], 0):
            run(script, "job", *words, status=status, env={"PATH": f"{self.folder}:/usr/bin:/bin", "STATE": state})

    def test_pods_get_the_resources_and_the_user_that_are_given_and_only_read_the_traces(self):
        options = ["--trace-claim", "lamps", "--cpu", "0.5", "--cpu-limit", "1500m", "--memory-limit", "80Mi", "--user", "7:8"]
        out = self.deploy("kubernetes", self.manifest, *options)
        limits = {"cpu": "1500m", "memory": "80Mi"}
        self.assertEqual(first_container(out)["resources"], {"requests": {"cpu": "500m", "memory": "80Mi"}, "limits": limits})
        pod = first_pod(out)
        self.assertEqual([pod["securityContext"][key] for key in ("runAsUser", "runAsGroup", "fsGroup")], [7, 8, 8])
        self.assertIn({"name": "traces", "persistentVolumeClaim": {"claimName": "lamps", "readOnly": True}}, pod["volumes"])
        pod = first_pod(self.deploy("kubernetes", self.manifest, "--force", "--user", "assigned"))
        self.assertCountEqual(pod["securityContext"], ["runAsNonRoot", "seccompProfile"])

    def test_a_program_that_was_not_built_for_its_image_is_noticed(self):
        other = self.folder / "magpie"
        other.write_bytes(MAGPIE.read_bytes().replace(b"FROM debian:12-slim", b"FROM debian:99-slim"))
        other.chmod(0o755)
        for target in "kubernetes", "compose":
            to = ["deploy", target, self.manifest, "--out", self.folder / target, "--force"]
            self.assertIn("built on debian:12, but its image is debian:99-slim", run(other, *to).stderr)
            self.assertEqual(run(MAGPIE, *to).stderr, "")

    def test_compose_takes_its_ports_and_user_from_the_environment(self):
        settings = {**os.environ, "MAGPIE_PROMETHEUS_PORT": "19090", "MAGPIE_USER": "7:7"}
        project = yaml.safe_load(run("docker-compose", "config", cwd=self.deploy("compose", self.manifest), env=settings).stdout)
        self.assertIn("127.0.0.1:19090:9090", project["services"]["prometheus"]["ports"][0])
        self.assertEqual(project["services"]["medium"]["user"], "7:7")

    def test_compose_and_prometheus_accept_their_files(self):
        for out in self.both("compose"):
            services = yaml.safe_load(run("docker-compose", "config", cwd=out).stdout)["services"]
            run("promtool", "check", "config", out / "prometheus.yml")
            for service in services.values():
                for port in service.get("ports", []):
                    self.assertTrue(port.startswith("127.0.0.1:"), port)

            provisioning = "".join(file.read_text() for file in out.glob("dashboards/provisioning/*/*.yaml"))
            wanted = set(re.findall(r"\$\{?(\w+)", provisioning))
            self.assertTrue(wanted and wanted <= services["grafana"]["environment"].keys(), wanted)
            self.assertTrue([json.loads(file.read_text())["panels"] for file in out.glob("dashboards/*.json")])

    def test_the_dockerfile_is_sound_and_installs_every_library_of_the_program(self):
        dockerfile = self.deploy("compose", self.manifest) / "image/Dockerfile"
        run(NODE_TOOLS / "node_modules/.bin/dockerfile-utils", "lint", dockerfile)
        packages = re.findall(r"^ +(z?lib\S+) \\$", dockerfile.read_text(), re.M)
        in_base_image = ["libc6", "libstdc++6", "libgcc-s1"]
        depends = run("dpkg-query", "-W", "-f", "${Depends}, ", *packages).stdout
        indirect = {entry.split()[0] for entry in depends.split(", ") if entry.startswith("lib") and "|" not in entry}
        provided = run("dpkg", "-L", *packages, *indirect, *in_base_image, status=None).stdout
        needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", MAGPIE).stdout)
        self.assertIn("libc.so.6", needed)
        missing = [library for library in needed if f"/{library}\n" not in provided]
        self.assertEqual(missing, [], "add their packages to deploy/image/Dockerfile")

    def test_slurm_scripts_pass_shellcheck(self):
        scripts = [file for out in self.both("slurm") for file in [*out.glob("*.sbatch"), out / "submit.sh"]]
        self.assertEqual(len(scripts), 5)
        # SC2016 warns that $ stays literal in single quotes, which is what they are there for.
        run("shellcheck", "--exclude=SC2016", *scripts)

    def test_secrets_are_fresh_and_private(self):
        secrets = [self.deploy(target, self.manifest) / "secrets" for target in ("slurm", "compose")]
        self.assertNotEqual(*[(folder / "token").read_text() for folder in secrets])
        for file in (secrets[0] / "token", secrets[0] / "tls.key", self.deploy("kubernetes", self.manifest) / "secret.yaml"):
            self.assertEqual(stat.S_IMODE(file.stat().st_mode), 0o600)

    def test_nothing_is_overwritten_unasked_and_results_never(self):
        out = self.deploy("compose", self.manifest)
        (out / "results/summary.json").write_text("kept")
        self.assertIn("--force", self.refusal("compose", self.manifest, "--out", out))
        self.deploy("compose", self.manifest, "--force")
        self.assertEqual((out / "results/summary.json").read_text(), "kept")
        self.assertIn("the output would replace it", self.refusal("slurm", self.manifest, "--out", "base", "--force"))

    def test_bad_input_is_refused_before_anything_is_written(self):
        to = [self.manifest, "--out", "out"]
        self.assertIn("did you mean 'slurm'", self.refusal("slrum", *to))
        self.assertIn("Eq. (4)", self.refusal("slurm", *to, "--set", "hardware.capacitance=47uF"))
        self.assertIn("5 or fewer", self.refusal("compose", *to, "--workers", 6))
        self.assertIn("cannot fill", self.refusal("slurm", *to, "--nodes", 3))
        self.assertIn("not a valid name", self.refusal("kubernetes", *to, "--image", "a b"))
        for option, value in ("--storage-class", "Fast"), ("--trace-claim", "a..b"), ("--name", "a-"), ("--name", "a" * 33):
            self.assertIn("not a valid name", self.refusal("kubernetes", *to, option, value))
        self.assertIn("512Mi", self.refusal("kubernetes", *to, "--memory", "512"))
        self.assertIn("--user", self.refusal("kubernetes", *to, "--user", "0"))
        self.assertIn("more than --cpu-limit", self.refusal("kubernetes", *to, "--cpu", 2, "--cpu-limit", "500m"))
        (self.folder / "base" / TRACE).write_text("time_s,power_mw\n" + "".join(f"{i},1.25\n" for i in range(100_000)))
        self.assertIn("--trace-claim", self.refusal("kubernetes", *to))
        self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    unittest.main()

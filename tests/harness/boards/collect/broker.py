"""Debian's Mosquitto on loopback, with a subscriber that misses nothing while the broker is restarted."""

import getpass
import itertools
import json
import os
import shutil
import socket
import subprocess

from collecting import PATIENCE_S, wait_until

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
# An address of this process's own, and ports that the system never hands out, so a stopped broker keeps its place.
HOST = f"127.77.{os.getpid() // 250 % 250}.{os.getpid() % 250 + 1}"
PORT, SUBSCRIBERS_PORT = 28883, 28884
ADDRESS = f"{HOST}:{PORT}"
CLIENT_OPTIONS = ["-h", HOST, "-p", str(SUBSCRIBERS_PORT), "-q", "1"]
MARKS = itertools.count()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


class Broker:
    def __init__(self, test):
        self.test = test
        self.process = None

    def start(self, settings="allow_anonymous true"):
        """`settings` are those of the port that the gateway uses."""
        self.test.write("broker.conf", f"""
user {getpass.getuser()}
per_listener_settings true
persistence true
persistence_location {self.test.folder}/
max_queued_messages 100000
set_tcp_nodelay true
listener {SUBSCRIBERS_PORT} {HOST}
allow_anonymous true
listener {PORT} {HOST}
{settings}
""")
        is_first = self.process is None
        self.process = self.test.start(MOSQUITTO, "-c", "broker.conf", log="broker.log")
        wait_until(lambda: is_listening(SUBSCRIBERS_PORT) and is_listening(PORT), "the broker's start")
        if is_first:
            subprocess.run([*self.subscriber(), "-E"], check=True, timeout=PATIENCE_S)
        return self

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE_S)
        return self

    def subscriber(self):
        return ["mosquitto_sub", *CLIENT_OPTIONS, "-c", "-i", "test", "-t", "#", "-v"]

    def messages(self, awaited=()):
        """All since the last call, each with its topic. First waits for those with the `awaited` sequence numbers."""
        def so_far():
            pairs = [line.split(" ", 1) for line in self.test.read(log).split("\n")[:-1]]
            return [{"topic": topic, **json.loads(payload)} for topic, payload in pairs]

        log = self.test.write("messages", "")
        subscriber = self.test.start(*self.subscriber(), log=log)
        wait_until(lambda: set(awaited) <= {message.get("sequence") for message in so_far()}, "publishing")
        mark = f"mark/{next(MARKS)}"
        subprocess.run(["mosquitto_pub", *CLIENT_OPTIONS, "-t", mark, "-m", "{}"], check=True, timeout=PATIENCE_S)
        wait_until(lambda: f"{mark} {{}}\n" in self.test.read(log), "the subscriber's last message")
        subscriber.kill()
        subscriber.wait()
        return [message for message in so_far() if not message["topic"].startswith("mark/")]

    def sequences(self):
        return [message["sequence"] for message in self.messages()]

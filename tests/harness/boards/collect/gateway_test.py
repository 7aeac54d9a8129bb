"""Several sinks, a real broker, and each of them going away."""

import datetime
import json
import os
import socket
import sqlite3
import subprocess
import time
import unittest

from broker import ADDRESS, HOST, PORT, Broker
from collecting import MAGPIE, PATIENCE_S, CollectTest, line, lines, wait_until

AWKWARD = '=a b,"c"\\'
SITE = {"duration": "10min", "reporters": 3, "harvest": {"power": "5mW"}, "reporting": {"every": "20s"},
        "sinks": [{}, {}], "nodes": [{"ids": 1, "label": "b8:27, west", "group": "hall"}],
        "sensors": [{"ids": "1-2", "name": AWKWARD, "unit": "°C", "scale": 0.1, "offset": -10}]}
MQTT = ["--mqtt", ADDRESS]


class GatewayTest(CollectTest):
    def setUp(self):
        super().setUp()
        self.broker = Broker(self)

    def tabled(self, out="out"):
        return [int(row["sequence"]) for row in self.rows(f"{out}/readings.csv")]

    def await_rows(self, count):
        wait_until(lambda: self.read("out/readings.csv").count("\n") == count + 1, f"row {count}")

    def await_words(self, words, times=1):
        wait_until(lambda: self.read("said").count(words) >= times, f"'{words}'")


class FormatsTest(GatewayTest):
    def test_several_sinks_give_each_reading_once_in_every_output(self):
        self.broker.start()
        self.write("north", lines([1, 2, 3, 2]))
        self.write("south", lines([3, 4]) + lines([3], source=9))
        said = self.magpie("collect", "north", "south", *MQTT, "--out", "out", "--influx", "out/influx/lines",
                           "--manifest", self.write("site.yaml", json.dumps(SITE)),
                           "--clock-zero", "2026-03-02T08:00:00Z", "--clock-zero", "2026-03-02 09:00")
        self.assertIn("New readings: 5. Repeats: 2. Published: 5. Waiting: 0.", said)
        messages = self.broker.messages()
        self.assertEqual([(message["topic"], message["sequence"]) for message in messages],
                         [("magpie/1", 1), ("magpie/1", 2), ("magpie/1", 3), ("magpie/1", 4), ("magpie/9", 3)])
        self.assertEqual(messages[2], {
            "topic": "magpie/1", "source": 1, "sequence": 3, "value": 103, "time": "2026-03-02T08:00:29.500Z",
            "time_s": 29.5, "age_s": 0.5, "sink": "north", "label": "b8:27, west",
            "group": "hall", "quantity": AWKWARD, "measurement": 0.3, "unit": "°C"})
        self.assertEqual(messages[4], {
            "topic": "magpie/9", "source": 9, "sequence": 3, "value": 103, "time": "2026-03-02T09:00:29.500Z",
            "time_s": 29.5, "age_s": 0.5, "sink": "south"})
        self.assertEqual(self.read("out/influx/lines").splitlines()[2::2], [
            r'magpie,source=1,label=b8:27\,\ west,group=hall,quantity=\=a\ b\,"c"/,unit=°C '
            'sequence=3i,value=103i,measurement=0.3 1772438429500000003',
            "magpie,source=9 sequence=3i,value=103i 1772442029500000003"])
        self.assertEqual(self.tabled(), [1, 2, 3, 4, 3])
        self.assertEqual(self.rows("out/readings.csv")[2], {
            "source": "1", "sequence": "3", "value": "103", "received_s": "30.00", "stated_s": "29.50",
            "stated_utc": "2026-03-02T08:00:29Z", "sink": "north", "label": "b8:27, west", "group": "hall",
            "quantity": "'" + AWKWARD, "measurement": "0.3", "unit": "°C"})
        self.assertEqual([row["sink"] for row in self.rows("out/received.csv")], ["north"] * 3 + ["south"] * 2)

    def test_readings_without_a_date_or_an_age_say_so_and_stay_apart(self):
        self.broker.start()
        log = line("R1,5.00,7,1,1,8,80,9,90") + line("B1,0.00,1") + line("R1,2.00,7,1,1,8,81")
        said = self.magpie("collect", "-", *MQTT, "--mqtt-topic", "site/a/", "--influx", "-", input=log)
        self.assertIn("no date", said)
        self.assertIn("value=80i 5000000008\nmagpie,source=7 sequence=9i,value=90i 5000000009\n", said)
        self.assertEqual([(m["topic"], m["value"], m["time"], m["age_s"]) for m in self.broker.messages()],
                         [("site/a/7", value, None, None) for value in (80, 90, 81)])
        self.magpie("collect", "-", *MQTT, "--clock-zero", "2026-03-02", input=log)
        self.assertEqual([m["time"] for m in self.broker.messages()], ["2026-03-02T00:00:05.000Z"] * 2 + [None])

    def test_one_sink_without_a_gateway_keeps_its_repeats(self):
        self.magpie("collect", "-", "--out", "out", input=lines([1, 1]))
        self.assertEqual(self.tabled(), [1, 1])

    def test_refusals_change_nothing(self):
        to = ["collect", self.write("log", lines([1])), "--out", "out"]
        self.magpie(*to[:2], "--out", "plain")
        self.write("rubbish", "hello")
        self.write("empty", "")
        self.assert_refused("collect", "log", saying="--out is required")
        self.assert_refused(*to, "--mqtt-user", "me", saying="needs --mqtt")
        self.assert_refused(*to, *MQTT, "--mqtt-topic", "a/#", saying="topic")
        self.assert_refused(*to, "./log", saying="given twice")
        self.assert_refused(*to, "missing", saying="cannot read missing")
        self.assert_refused("collect", "missing", "--live", "--out", "out", saying="cannot read missing")
        self.assert_refused(*to, "empty", "--clock-zero", "2026-03-02", saying="once for each source")
        self.assert_refused(*to, "empty", "--influx", "empty", saying="an input")
        self.assert_refused(*to, "--influx", "rubbish", saying="something other than")
        self.assert_refused(*to, "--influx", "out/readings.csv", saying="other results")
        self.assert_refused("collect", "log", "empty", "--out", "plain", saying="--force")
        for out in "out", "plain":
            self.assert_refused("collect", "rubbish", "empty", "--out", out, "--force", saying="nothing in it came")
        self.magpie(*to, "empty")
        self.assert_refused("collect", "rubbish", "empty", "--out", "out", "--force", saying="nothing in it came")
        with sqlite3.connect(self.folder / "out/gateway.db") as later:
            later.execute("PRAGMA user_version = 2")
        later.close()
        self.assert_refused(*to, "empty", saying="of format 2")
        self.write("out/gateway.db", "hello" * 100)
        self.assert_refused(*to, "empty", saying="not a database")


class OutagesTest(GatewayTest):
    def test_nothing_is_lost_with_the_broker_a_port_or_the_gateway(self):
        self.broker.start()
        north, south = self.port("north"), self.port("south")
        command = [MAGPIE, "collect", "north", "south", *MQTT, "--out", "out", "--influx", "lines"]
        gateway = self.start(*command)
        before = time.time()
        north.send(lines([1]))
        south.send(lines([1]))
        self.await_rows(1)
        stated = datetime.datetime.fromisoformat(self.rows("out/readings.csv")[0]["stated_utc"]).timestamp()
        self.assertTrue(before - 1.5 <= stated <= time.time() - 0.5)

        self.broker.stop()
        north.unplug()
        self.await_words("waiting for it to come back")
        south.send(lines([2]))
        north.plug_in()
        north.send(lines([3]))
        self.await_rows(3)
        self.await_words("Readings wait")
        self.broker.start()
        self.broker.messages(awaited=[1, 2, 3])

        self.broker.stop()
        south.send(lines([4]))
        self.await_rows(4)
        gateway.kill()
        gateway.wait()
        gateway = self.start(*command)
        north.send(lines([4, 1, 5]))
        self.await_rows(5)
        self.broker.start()
        self.broker.messages(awaited=[4, 5])
        self.interrupt(gateway)
        self.assertCountEqual(self.tabled(), [1, 2, 3, 4, 5])
        self.assertEqual(len(self.read("lines").splitlines()), 5)

    def test_kills_at_any_moment_neither_lose_nor_double_a_row(self):
        self.broker.start()
        every = list(range(6000))
        command = ["collect", self.write("log", lines(every)), *MQTT, "--mqtt-hold", 100, "--out", "out"]
        for rows in range(1, 5000, 700):
            gateway = self.start(MAGPIE, *command)
            wait_until(lambda: self.read("out/readings.csv").count("\n") > rows, "more rows")
            gateway.kill()
            gateway.wait()
        self.magpie(*command)
        self.assertEqual(self.tabled(), every)
        self.assertEqual(sorted(set(self.broker.sequences())), every)

    def test_rows_that_were_stored_but_not_written_are_written_at_the_next_start(self):
        port = self.port("tty")
        gateway = self.start(MAGPIE, "collect", "tty", "--live", "--out", "out")
        port.send(lines([1]))
        self.await_rows(1)
        gateway.kill()
        gateway.wait()
        whole = self.read("out/readings.csv")
        self.write("out/readings.csv", whole[:-9])
        self.magpie("collect", "tty", "--live", "--out", "out", "--for", "1ms")
        self.assertEqual(self.read("out/readings.csv"), whole)

    def test_a_live_pipe_outlasts_its_writers_and_a_missing_port_is_waited_for(self):
        os.mkfifo(self.folder / "pipe")
        gateway = self.start(MAGPIE, "collect", "pipe", "late", "--live", "--out", "out")
        self.await_rows(0)
        for sequence in 1, 2:
            self.write("pipe", lines([sequence]))
            self.await_rows(sequence)
        self.port("late").send(lines([3]))
        self.await_rows(3)
        self.interrupt(gateway)

    def test_a_file_waits_for_room_and_the_next_command_goes_on(self):
        self.broker.start().stop()
        command = ["collect", self.write("log", lines(range(50))), *MQTT, "--out", "out", "--mqtt-hold", 10]
        said = self.magpie(*command, "--mqtt-wait", "100ms", status=3)
        self.assertIn("the outbox is full", said)
        self.assertIn("10 readings wait in out/gateway.db", said)
        self.broker.start()
        self.magpie(*command)
        self.assertEqual(self.broker.sequences(), list(range(50)))
        self.assertIn("New readings: 0. Repeats: 50. Published: 0.", self.magpie(*command))

    def test_a_port_cannot_wait_so_what_finds_no_room_is_tabled_and_counted(self):
        self.broker.start().stop()
        gateway = self.start(MAGPIE, "collect", "-", "--live", *MQTT, "--out", "out", "--mqtt-hold", 3,
                             stdin=subprocess.PIPE)
        gateway.stdin.write(lines(range(5)))
        gateway.stdin.close()
        self.await_words("the outbox is full")
        self.broker.start()
        self.assertEqual(gateway.wait(PATIENCE_S), 3)
        self.assertIn("Published: 3. Waiting: 0. Not published for lack of room: 2.", self.read("said"))
        self.assertEqual((self.broker.sequences(), self.tabled()), ([0, 1, 2], [0, 1, 2, 3, 4]))

    def test_force_replaces_the_tables_but_keeps_what_waits(self):
        self.broker.start().stop()
        self.magpie("collect", "-", *MQTT, "--out", "out", "--mqtt-wait", "100ms", input=lines([1, 2]), status=3)
        self.broker.start()
        self.magpie("collect", "-", *MQTT, "--out", "out", "--force", input=lines([2, 3]))
        self.assertEqual((self.broker.sequences(), self.tabled()), ([1, 2, 2, 3], [2, 3]))


class AccessTest(GatewayTest):
    def certificate(self, name, address):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                        "-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{address}", "-keyout", f"{name}.key",
                        "-out", f"{name}.pem"], cwd=self.folder, check=True, capture_output=True)
        return f"certfile {name}.pem\nkeyfile {name}.key\n"

    def test_tls_and_a_password(self):
        subprocess.run(["mosquitto_passwd", "-c", "-b", "users", "roof", "open sesame"], cwd=self.folder, check=True)
        misnamed = self.certificate("other", "127.0.0.9")
        self.broker.start(self.certificate("broker", HOST) + "password_file users")
        command = ["collect", self.write("log", lines([1])), *MQTT, "--out", "out", "--mqtt-user", "roof"]
        right = ["--mqtt-password-file", self.write("password", "\ufeffopen sesame\r\n")]

        def assert_turned_away(*words, saying, **options):
            self.assertIn(saying, self.magpie(*command, *words, status=2, **options))
            self.assertFalse((self.folder / "out").exists())

        assert_turned_away("--mqtt-ca", "broker.pem", env={"MAGPIE_MQTT_PASSWORD": "wrong"}, saying="Not authorized")
        assert_turned_away("--mqtt-ca", "other.pem", *right, saying="certificate verify failed")
        self.assertIn("give --mqtt-ca", self.magpie(*command, *right, "--mqtt-wait", "100ms", status=3))
        self.magpie(*command, "--mqtt-ca", "broker.pem", *right)
        self.magpie("collect", "-", *command[2:], "--mqtt-ca", "broker.pem", input=lines([2]),
                    env={"MAGPIE_MQTT_PASSWORD": "open sesame"})
        self.assertEqual(self.broker.sequences(), [1, 2])
        self.broker.stop().start(misnamed + "password_file users")
        self.assertIn("host name verification", self.magpie(*command, "--mqtt-ca", "other.pem", *right, status=2))

    def test_a_password_does_not_leave_loopback_in_plain_text(self):
        with socket.create_server(("127.0.0.1", 0)) as own:
            self.assert_refused("collect", "-", "--mqtt", f"0.0.0.0:{own.getsockname()[1]}", "--mqtt-user", "roof",
                                env={"MAGPIE_MQTT_PASSWORD": "secret"}, saying="needs TLS")

    def test_a_reading_that_the_broker_rejects_is_kept(self):
        self.broker.start(f"allow_anonymous true\nacl_file {self.write('rules', 'topic write allowed/#')}")
        command = ["collect", self.write("log", lines([1])), *MQTT, "--out", "out"]
        gateway = self.start(MAGPIE, *command)
        self.await_words("rejects a reading under magpie/: Not authorized")
        self.interrupt(gateway)
        self.magpie(*command, "--mqtt-topic", "allowed")
        self.assertEqual([message["topic"] for message in self.broker.messages()], ["allowed/1"])

    def test_a_broker_without_version_5_and_one_that_does_not_confirm(self):
        """Mosquitto can be neither, so the test plays the broker."""
        def accept_version(version, answer):
            peer = self.enterContext(listener.accept()[0])
            peer.settimeout(PATIENCE_S)
            self.assertIn(b"MQTT" + bytes([version]), peer.recv(1000))
            peer.sendall(bytes([0x20, 2, 0, answer]))
            return peer

        listener = self.enterContext(socket.create_server((HOST, PORT)))
        listener.settimeout(PATIENCE_S)
        gateway = self.start(MAGPIE, "collect", self.write("log", lines([7])), *MQTT)
        accept_version(5, 1)
        silent = accept_version(4, 0)
        self.assertIn(b'"sequence":7', silent.recv(1000))
        silent.close()
        peer = accept_version(4, 0)
        packet_id = peer.recv(1000).split(b"magpie/1")[1][:2]
        peer.sendall(bytes([0x40, 2]) + packet_id)
        self.assertEqual(gateway.wait(PATIENCE_S), 0, self.read("said"))


class RunTest(GatewayTest):
    def setUp(self):
        super().setUp()
        self.broker.start()
        self.command = ["run", self.write("site.yaml", json.dumps(SITE)), "--out", "out", *MQTT, "--influx", "lines"]

    def assert_gave_the_runs_readings(self, messages):
        delivered = [(int(row["source"]), int(row["sequence"]), int(row["value"]))
                     for row in self.rows("out/readings.csv") if row["received_s"]]
        self.assertGreater(len(delivered), 60)
        self.assertCountEqual([(m["source"], m["sequence"], m["value"]) for m in messages], delivered)
        self.assertEqual(len(self.read("lines").splitlines()), len(delivered))

    def test_a_run_feeds_the_same_outputs_and_keeps_its_digest(self):
        self.magpie(*self.command, "--clock-zero", "2026-03-02")
        messages = self.broker.messages()
        self.assert_gave_the_runs_readings(messages)
        for message in messages:
            self.assertEqual(message.get("unit"), "°C" if message["source"] < 3 else None)
            seconds = datetime.datetime.fromisoformat(message["time"]).timestamp() - 1772409600
            self.assertAlmostEqual(seconds, message["time_s"], delta=0.001001)  # `time` is cut to milliseconds.
        self.magpie("run", "site.yaml", "--out", "alone")
        self.assertEqual(*[json.loads(self.read(f"{out}/summary.json"))["digest"] for out in ("out", "alone")])
        self.magpie(*self.command, "--force")
        self.assertEqual(len(self.broker.messages()), len(messages))

    def test_a_resumed_run_gives_no_reading_twice(self):
        run = self.start(MAGPIE, *self.command, "--speed", 20)
        wait_until(lambda: self.read("lines"), "the first reading")
        self.interrupt(run)
        self.magpie(*self.command, "--resume")
        # MQTT may repeat one whose confirmation was cut off, but only word for word.
        self.assert_gave_the_runs_readings(list({str(message): message for message in self.broker.messages()}.values()))


if __name__ == "__main__":
    unittest.main()

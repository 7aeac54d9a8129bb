"""Firmware in Python that works."""

import re
import unittest
from pathlib import Path

from desk import BUILD, NETWORK, SOURCE, Desk, log_of, magpie

# The same protocol twice. It makes every call of the port, and logs all that it is told.
IN_C = r"""
#include <magpie.h>
MAGPIE_SETTING(gap, "ms", 500, 10, 60000);
static uint16_t boots, sequence;
MAGPIE_IN_BACKUP(boots);
MAGPIE_IN_FLASH(sequence);
static int turn;

void magpie_handle(const magpie_event* e) {
  const magpie_config* d = &magpie_device;
  magpie_log("%d %ld %ld %d %d %zu %d %u %d", e->kind, e->now, e->stamp, e->voltage, e->sensor, e->size,
             e->level_dbm, e->timer, e->flash_failed);
  if (e->kind == MAGPIE_BOOT) {
    magpie_log("%d %d %d %d %d", ++boots, sequence, e->clock_failed, e->backup[0], e->flash[4]);
    magpie_log("%d %d %d %d %d %d %d %d %d %d %ld %ld %ld %ld %ld %ld %ld %ld %ld", d->id, d->reporters, d->is_sink,
               d->drift_ppm, d->boot_mv, d->off_mv, d->full_mv, d->wake_mv, d->radio_mv, d->reserve_mv,
               d->report_every, d->event_time, d->packet_airtime, d->wake_airtime, d->wake_response,
               d->timing_noise, d->tick, d->guard, magpie_airtime(20));
    magpie_listen(7);
    magpie_set_channel(2);
    magpie_set_power(3);
    magpie_watch_below(3400);
    if (!d->is_sink) magpie_set_timer(3, e->now + d->id * 170 * MAGPIE_MS);
  }
  if (d->is_sink) {
    if (e->kind == MAGPIE_PACKET) magpie_deliver(e->bytes[0], e->bytes[1], e->bytes[2] | e->bytes[3] << 8, 1000);
    magpie_receive(MAGPIE_S);
  } else if (e->kind == MAGPIE_ALARM) {
    const uint8_t packet[] = {d->id, sequence, e->sensor, e->sensor >> 8};
    magpie_set_timer(3, e->now + gap * MAGPIE_MS);
    switch (turn++ % 8) {
      case 0: magpie_sample(); magpie_compute(3000); ++sequence; break;
      case 1: magpie_send(packet, 4); magpie_count("sent", 2); magpie_note(MAGPIE_ALIGNED); break;
      case 2: magpie_send_wake(7, packet, 2); magpie_state("waking"); break;
      case 3: magpie_sense(2000); magpie_watch_above(3000); break;
      case 4: magpie_write_backup(0, packet, 2); magpie_program_flash(4, packet, 4); break;
      case 5: magpie_drop(2, MAGPIE_UNCONFIRMED); magpie_show(&(magpie_status){.queued = 3, .parent = 1}); break;
      case 6: magpie_stop_listening(); magpie_sense_flicker(true); magpie_clear_clock_failure(); break;
      case 7: magpie_erase_flash(1); magpie_listen(7); break;
    }
  }
}
"""
IN_PYTHON = """
class Both(magpie.Firmware):
    gap = magpie.Setting(500, "ms", 10, 60000)
    boots = magpie.InBackup("H")
    sequence = magpie.InFlash("H")
    turn = 0

    def handle(self, e):
        d = self.device
        print(int(e.kind), e.now, e.stamp, e.voltage, e.sensor, len(e.frame), e.level_dbm, e.timer, int(e.flash_failed))
        if e.kind is Kind.BOOT:
            self.boots += 1
            print(self.boots, self.sequence, int(e.clock_failed), e.backup[0], e.flash[4])
            print(*map(int, d), self.airtime(20))
            self.listen(7)
            self.set_channel(2)
            self.set_power(3)
            self.watch_below(3400)
            if not d.is_sink:
                self.set_timer(3, e.now + d.id * 170 * MS)
        if d.is_sink:
            if e.kind is Kind.PACKET:
                self.deliver(e.frame[0], e.frame[1], e.frame[2] | e.frame[3] << 8, 1000)
            self.receive(S)
        elif e.kind is Kind.ALARM:
            packet = bytes([d.id, self.sequence, e.sensor & 255, e.sensor >> 8])
            self.set_timer(3, e.now + self.gap * MS)
            match self.turn % 8:
                case 0: self.sample(); self.compute(3000); self.sequence += 1
                case 1: self.send(packet); self.count("sent", 2); self.note(magpie.Note.ALIGNED)
                case 2: self.send_wake(7, packet[:2]); self.state("waking")
                case 3: self.sense(2000); self.watch_above(3000)
                case 4: self.write_backup(0, packet[:2]); self.program_flash(4, packet)
                case 5: self.drop(2, magpie.Drop.UNCONFIRMED); self.show(queued=3, parent=1)
                case 6: self.stop_listening(); self.sense_flicker(True); self.clear_clock_failure()
                case 7: self.erase_flash(1); self.listen(7)
            self.turn += 1
"""
CHATTER = """
class Chatter(magpie.Firmware):
    async def main(self):
        while not self.device.is_sink:
            await self.sleep(random.uniform(0, 2 * S))
            await self.transmit("".join({"a", "b", "c", "d", "e"}).encode() + random.randbytes(4))
"""


class FirmwareTest(Desk):
    def test_it_does_just_what_the_same_firmware_in_c_does(self):
        Path("protocol.c").write_text(IN_C)
        self.call("gcc", "-shared", "-fPIC", "-I", BUILD / "include", "protocol.c", "-o", "protocol.so")
        self.write(IN_PYTHON)
        faults = [{"at": "6s", "kind": "node_outage", "nodes": [1], "for": "1s"},
                  {"at": "9s", "kind": "rtc_loss", "nodes": [2]}]
        network = {**NETWORK, "duration": "20s", "faults": faults, "reporting": {"every": "4s"}}
        in_c, in_python = (magpie.run({**network, "protocol": {**firmware, "settings": {"gap": "0.4s"}}})
                           for firmware in ({"library": "protocol.so"}, {"program": "protocol.py"}))
        self.assertEqual((in_python.folder / "log.txt").read_text(), (in_c.folder / "log.txt").read_text())
        for result in in_c, in_python:
            del result.summary["wall_s"], result.summary["protocol"], result.summary["firmware"]["libraries"]
        self.assertEqual(in_python.summary, in_c.summary)
        self.assertGreater(in_python.summary["readings"]["delivered"], 0)
        kinds = {int(line.split()[0]) for line in in_python.log.text if len(line.split()) == 9}
        self.assertEqual(kinds, set(magpie.Kind))

    def test_the_service_has_every_call_of_the_header(self):
        header = (SOURCE / "firmware/c/magpie.h").read_text()
        calls = set(re.findall(r"^(?!/).*\bmagpie_(\w*[a-z])\(.*\);", header, re.MULTILINE))
        # Python has its own words for these.
        calls -= {"handle", "random", "log", "fail"}
        self.assertGreater(len(calls), 20)
        self.assertEqual(calls - set(dir(magpie.Firmware)), set())

    def test_a_brownout_destroys_the_object(self):
        self.write("""
            class Spender(magpie.Firmware):
                boots = magpie.InFlash("H")

                def __init__(self):
                    self.boots += 1
                    self.turns = 0

                def __del__(self):
                    os.write(os.open("deaths", os.O_APPEND | os.O_CREAT | os.O_WRONLY), b"%d " % self.device.id)

                async def main(self):
                    try:
                        while self.device.id == 1:
                            print(self.boots, self.turns)
                            self.turns += 1
                            await self.sleep(S)
                            await self.next_packet(3600 * S)
                    finally:
                        self.boots = 100
            """)
        result = magpie.run(NETWORK, set={"duration": "1min", "hardware.capacitance": "1mF", "harvest.power": "1mW"})
        brownouts = result.summary["brownouts"]
        self.assertGreater(brownouts, 2)
        boots = brownouts + int(result.nodes.powered[0])
        self.assertEqual(log_of(result, 1), [f"{boot + 1} 0" for boot in range(boots)])
        self.assertGreaterEqual(Path("deaths").read_text().split().count("1"), boots - 1)

    def test_beside_linked_cores_the_digest_is_the_same_on_any_layout(self):
        self.write(CHATTER)
        network = {**NETWORK, "reporters": 4, "duration": "1min", "protocol": {"name": "aloha"},
                   "reporting": {"every": "10s"}, "nodes": [{"ids": [3, 4], "program": "protocol.py"}]}
        first = magpie.run(network, out="first")
        self.assertEqual(list(first.nodes.readings_delivered > 0), [True, True, False, False])
        self.assertEqual(set(first.links["from"]), {1, 2, 3, 4})
        for layout in {"threads": 2}, {"workers": 2}:
            self.assertEqual(magpie.run("first/manifest.yaml", **layout).summary["digest"], first.summary["digest"])
        self.assert_no_process_is_left()

    def test_firmware_without_readings_is_summed_up_by_what_it_did(self):
        self.write("""
            class Ping(magpie.Firmware):
                async def main(self):
                    if not self.device.is_sink:
                        await self.sleep(self.device.id * S)
                        print("ping")
                        self.send(b"ping")
            """)
        with magpie.start(NETWORK) as run:
            pass
        self.assertRegex(run.printed, r"Firmware +took no readings; 3 of 3 devices powered at the end\n"
                                      r" +Frames +2 sent on the main radio: 2 unheard\n"
                                      r" +Log +2 lines\n +Spent on +\d+% ")
        self.assertNotIn("Heard", run.printed)
        with magpie.start(NETWORK, set={"reporting.every": "5s"}) as run:
            pass
        self.assertRegex(run.printed, "Heard +0 of 2")

    def test_random_differs_between_devices_and_seeds(self):
        self.write("class Dice(magpie.Firmware):\n    def handle(self, event):\n        print(random.random())")
        draws = [line for seed in (1, 2) for line in magpie.run(NETWORK, set={"seed": seed}).log.text]
        self.assertEqual(len(set(draws)), 6)

    def test_messages_may_be_longer_than_a_frame_and_than_the_window_of_http_2(self):
        # The boots bring 80 kB of flash in all, and each answer has 200 kB of lines.
        self.write("""
            class Wordy(magpie.Firmware):
                def handle(self, event):
                    print(*["x" * 2000] * 100, sep="\\n")
                    self.count("erased", event.flash.count(255))
            """)
        result = magpie.run(NETWORK, set={"reporters": 9})
        self.assertEqual(result.summary["firmware"]["counters"]["erased"]["total"], 10 * 8192)

    def test_the_results_call_it_a_program(self):
        self.write("class Idle(magpie.Firmware): pass")
        self.assertEqual(magpie.run(NETWORK, out="out").summary["protocol"], "program")
        self.assertIn("protocol program.", self.call("magpie", "check", "out/manifest.yaml"))

    def test_a_program_needs_only_the_proto_file(self):
        self.call("protoc", "-I", SOURCE / "proto", "--python_out=.", "firmware.proto")
        Path("bare").write_text("""#!/usr/bin/python3
import os, queue, grpc
from firmware_pb2 import Answer, Event
serve = grpc.insecure_channel(os.environ["MAGPIE_FIRMWARE_ADDRESS"], [("grpc.enable_http_proxy", 0)]).stream_stream(
    "/magpie.firmware.v1.Port/Serve", Answer.SerializeToString, Event.FromString)
refusal = serve(iter([]), metadata=[("magpie-token", "wrong")]).code().name
answers = queue.SimpleQueue()
answers.put(Answer(declarations={"reporter": {}, "sink": {}}))
for event in serve(iter(answers.get, None), metadata=[("magpie-token", os.environ["MAGPIE_FIRMWARE_TOKEN"])]):
    answers.put(Answer(calls=[{"log": f"{event.boot.config.id} {refusal}"}]))
answers.put(None)
""")
        Path("bare").chmod(0o755)
        result = magpie.run(NETWORK, set={"protocol.program": "bare"})
        self.assertEqual(sorted(result.log.text), [f"{device} UNAUTHENTICATED" for device in range(3)])


if __name__ == "__main__":
    unittest.main()

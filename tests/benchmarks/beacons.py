"""Each reporter sends a reading every second, which the sink delivers. Every event is counted."""

import random
import struct

import magpie
from magpie import Kind, S

READING = struct.Struct("<HHH")


class Beacons(magpie.Firmware):
    sequence = 0

    def handle(self, event):
        self.count("events")
        if self.device.is_sink:
            if event.kind is Kind.PACKET:
                self.deliver(*READING.unpack(event.frame))
            self.receive(60 * S)
        elif event.kind is Kind.BOOT:
            self.set_alarm(event.now + random.randrange(S))
        elif event.timer == 0:
            self.sample()
            self.set_timer(1, event.now)
            self.set_alarm(event.now + S)
        else:
            self.sequence += 1
            self.send(READING.pack(self.device.id, self.sequence, event.sensor))

"""What firmware knows and declares. Times are microseconds on the device's own clock, and voltages millivolts."""

import enum
import struct
from typing import Any, Final, NamedTuple

MS: Final = 1000
S: Final = 1_000_000
NEVER: Final = (2**63 - 1) // 2


class Config(NamedTuple):
    """What a device is told of itself."""

    id: int  #: Reporters are 1 to `reporters`. The first sink is 0, and others follow the reporters.
    reporters: int
    is_sink: bool
    drift_ppm: int  #: The bound that it is told.
    boot_mv: int
    off_mv: int  #: It browns out below this.
    full_mv: int
    wake_mv: int  #: Above this, the store can pay for a wake-up frame.
    radio_mv: int  #: Above this, for an exchange of packets.
    reserve_mv: int  #: Below this, only for one write to backup RAM.
    report_every: int  #: A reporter owes one reading in each such period. Zero if none is set.
    event_time: int  #: From an event's `now` to the start of its radio command.
    packet_airtime: int
    wake_airtime: int
    wake_response: int  #: From a wake-up frame's end to its event.
    timing_noise: int  #: The worst error of one timestamp.
    tick: int
    guard: int


class Kind(enum.IntEnum):
    BOOT = 0  #: Power came up, or the clock failed.
    ALARM = 1  #: The clock reached a timer, or was past it.
    VOLTAGE = 2  #: A watch is met.
    WAKE = 3  #: The wake-up receiver fired. A false wake has an empty frame.
    PACKET = 4  #: A packet came, and the main radio is off again.
    TIMEOUT = 5  #: The receive window closed with no packet.
    SENSED = 6  #: Carrier sense has ended.


class Event(NamedTuple):
    kind: Kind
    now: int
    stamp: int  #: When it happened: earlier than `now` if the device was busy. A packet's end.
    voltage: int
    sensor: int  #: The result of the latest `sample`.
    frame: bytes  #: It has passed the radio's CRC.
    level_dbm: int  #: Of a packet; after sensing, the strongest in the window.
    timer: int  #: Of an alarm: which one it is.
    flash_failed: bool  #: A flash command of the previous event did not take.
    flicker_edge: int | None  #: The lamps' latest.
    clock_failed: bool = False  #: At boot only: its count restarted, and backup RAM may hold anything.
    backup: bytes = b""  #: At boot only.
    flash: bytes = b""  #: At boot only.


class Drop(enum.IntEnum):
    """Why readings were given up."""

    QUEUE_FULL = 0
    STORAGE_FAILED = 1
    STORAGE_DAMAGED = 2
    BACKUP_LOST = 3
    POWER_LOST = 4
    UNCONFIRMED = 5


class Note(enum.IntFlag):
    """What happened in an event."""

    SLOT_DATA = 1  #: The radio command is a slot's packet, or the window for one.
    ALIGNED = 2  #: A handshake that it opened is complete.
    REALIGNED = 4  #: It regained time that it had lost.
    TIME_TAKEN = 8  #: It set its offset from this frame.
    EDGE_EXPIRED = 16  #: It gave up a neighbour.


class Setting:
    """A class attribute that reads as the manifest's `settings.NAME`, as a whole count of `unit`.

    The unit is one of the manifest's ("ms", "mV", "%"), "" for a plain number, "bool", or "red|green|blue" for a
    choice from 0 on.
    """

    def __init__(self, initial: int, unit: str = "", least: int = 0, most: int | None = None) -> None:
        if most is None:
            most = 1 if unit == "bool" else unit.count("|") or 2**31 - 1
        if not all(isinstance(number, int) for number in (initial, least, most)):
            raise TypeError('a setting is a whole number; choose a smaller unit, such as "ms" or "%"')
        self.initial, self.unit, self.least, self.most = int(initial), unit, least, most

    def __get__(self, device: object, owner: type | None = None) -> int:
        return self.initial  # A device's own value is an attribute of the object, which comes first.


class Kept:
    """A class attribute that outlives a brownout. `layout` is a format of `struct`: "H" is one 16-bit number.

    With several fields, the value is a tuple. It is written after each event that changes it, at the usual cost.
    """

    in_flash: bool

    def __init__(self, layout: str, initial: Any = None) -> None:
        self._struct = struct.Struct(layout if layout[:1] in "<>!=" else "<" + layout)
        self._is_single = len(self._struct.unpack(bytes(self._struct.size))) == 1
        self.initial = bytes(self._struct.size) if initial is None else self._pack(initial)

    def _pack(self, value: Any) -> bytes:
        return self._struct.pack(value) if self._is_single else self._struct.pack(*value)

    def __get__(self, device: Any, owner: type | None = None) -> Any:
        if device is None:
            return self
        fields = self._struct.unpack(device._kept[self][1])
        return fields[0] if self._is_single else fields

    def __set__(self, device: Any, value: Any) -> None:
        index, packed = device._kept[self][0], self._pack(value)
        device._kept[self] = index, packed
        device._call(keep={"index": index, "value": packed})


class InBackup(Kept):
    """In backup RAM, which has 256 bytes and is lost with the clock."""

    in_flash = False


class InFlash(Kept):
    """In flash: up to 276 bytes, as one record in the last two pages."""

    in_flash = True

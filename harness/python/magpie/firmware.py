"""The class from which firmware in Python derives. Its calls are those of magpie.h, without the prefix."""

import types
from collections.abc import Callable, Coroutine, Generator, Iterable
from typing import Any, Final

from .port import NEVER, Config, Drop, Event, Kept, Kind, Note

DEADLINE_TIMER: Final = 8


@types.coroutine
def _next_event() -> Generator[None, None, None]:
    yield


class Firmware:
    """One device, from a boot to the next loss of power, which destroys the object.

    Override `handle`, `main` or both. `__init__` takes no arguments, and runs in the boot event.
    """

    device: Config
    event: Event  #: The latest.

    _call: Callable[..., object]
    _kept: dict[Kept, tuple[int, bytes]]
    _airtimes: list[int]
    _main: Coroutine[None, None, None] | None = None

    def handle(self, event: Event) -> None:
        """Is given each event, before `main` is. It asks for a few things, and returns."""

    async def main(self) -> None:
        """Starts at each boot. Virtual time passes only while it awaits one of the calls that wait."""

    # Being woken. Each request replaces the last of its kind. A device with none sleeps for ever.

    def set_alarm(self, at: float) -> None:
        """Fires once; NEVER cancels it. With `event.now`, it fires when this event's commands have run."""
        self.set_timer(0, at)

    def set_timer(self, timer: int, at: float) -> None:
        """Likewise, for timers 0 to 7. Timer 0 is the alarm."""
        self._call(set_timer={"timer": timer, "at": int(min(at, NEVER))})

    def watch_above(self, millivolts: int) -> None:
        """Fires once, at or above it. Zero cancels."""
        self._call(watch_above=millivolts)

    def watch_below(self, millivolts: int) -> None:
        """Fires once, below it. Zero cancels."""
        self._call(watch_below=millivolts)

    def listen(self, pattern: int) -> None:
        """The wake-up receiver draws power until it is stopped."""
        self._call(listen=pattern)

    def stop_listening(self) -> None:
        self._call(stop_listening={})

    def sense_flicker(self, on: bool) -> None:
        self._call(sense_flicker=on)

    # Commands. They run once the event has ended: the radio, the sensor, then storage in order.

    def send(self, packet: bytes) -> None:
        """An event may have one of `send`, `send_wake`, `receive` and `sense`. Sending brings no event."""
        self._call(send=bytes(memoryview(packet)))

    def send_wake(self, pattern: int, frame: bytes) -> None:
        self._call(send_wake={"pattern": pattern, "frame": bytes(memoryview(frame))})

    def receive(self, window: float) -> None:
        """Brings PACKET or TIMEOUT. The whole packet must fall inside the window."""
        self._call(receive=int(min(window, NEVER)))

    def sense(self, window: float) -> None:
        """Measures the channel, and brings SENSED."""
        self._call(sense=int(window))

    def set_channel(self, channel: int) -> None:
        """For this event's radio command and later ones. A boot restores channel 0."""
        self._call(set_channel=channel)

    def set_power(self, dbm: int) -> None:
        """Likewise. A boot restores the manifest's power."""
        self._call(set_power=dbm)

    def airtime(self, size: int) -> int:
        """Of a packet of so many bytes."""
        return self._airtimes[size]

    def sample(self) -> None:
        """Takes a reading, which later events bring as `sensor`."""
        self._call(sample={})

    def deliver(self, source: int, sequence: int, value: int, age: float | None = None) -> None:
        """A sink hands its host a reading. The sequence tells one of a source's readings from another."""
        known = {} if age is None else {"age": int(age)}
        self._call(deliver={"source": source, "sequence": sequence, "value": value, **known})

    def compute(self, span: float) -> None:
        """Charges for work beyond `event_time`. The time that Python takes is never charged."""
        self._call(compute=int(span))

    def write_backup(self, offset: int, data: bytes) -> None:
        self._call(write_backup={"offset": offset, "data": bytes(memoryview(data))})

    def program_flash(self, offset: int, data: bytes) -> None:
        """Whole, erased words of 4 bytes."""
        self._call(program_flash={"offset": offset, "data": bytes(memoryview(data))})

    def erase_flash(self, page: int) -> None:
        self._call(erase_flash=page)

    def clear_clock_failure(self) -> None:
        self._call(clear_clock_failure={})

    # For whoever watches. None of it costs energy. `print` writes to the device's log.

    def count(self, name: str, amount: int = 1) -> None:
        self._call(count={"name": name, "amount": amount})

    def state(self, name: str) -> None:
        """Holds until the next, or until power fails."""
        self._call(state=name)

    def drop(self, readings: int, cause: Drop) -> None:
        self._call(drop={"readings": readings, "cause": int(cause)})

    def note(self, flags: Note) -> None:
        self._call(note=int(flags))

    def show(self, *, queued: int = 0, root: int = 0, parent: int = 0, children: Iterable[int] = (),
             parent_suspect: bool = False, issuer: int = 0, epoch: int = 0, slot: int = 0, cycle: int = 0,
             time_valid: bool = False, keeps_time: bool = False, unsaved: bool = False, time_offset: int = 0) -> None:
        """For the figures on queues, trees and slots. It holds until the next."""
        self._call(show=dict(queued=queued, root=root, parent=parent, children=list(children),
                             parent_suspect=parent_suspect, issuer=issuer, epoch=epoch, slot=slot, cycle=cycle,
                             time_valid=time_valid, keeps_time=keeps_time, unsaved=unsaved, time_offset=time_offset))

    # Calls that wait, for `main`. Other events that come meanwhile go only to `handle`.

    async def wait(self, until: float = NEVER) -> Event | None:
        """The next event, or None once the clock has reached `until`."""
        self._call(set_deadline=int(min(until, NEVER)))
        await _next_event()
        return None if is_deadline(self.event) else self.event

    async def sleep_until(self, time: float) -> None:
        while await self.wait(time):
            pass

    async def sleep(self, span: float) -> None:
        await self.sleep_until(self.event.now + span)

    async def charge_to(self, millivolts: int) -> None:
        """Sleeps until the store has that voltage. It uses `watch_above`."""
        while self.event.voltage < millivolts:
            self.watch_above(millivolts)
            await self.wait()

    async def read_sensor(self) -> int:
        self.sample()
        await self.sleep(0)
        return self.event.sensor

    async def transmit(self, packet: bytes) -> None:
        """Returns once it has left."""
        self.send(packet)
        await self.sleep(0)

    async def next_packet(self, window: float) -> bytes | None:
        """None if the window closed with no packet."""
        self.receive(window)
        event = await self._first_of(Kind.PACKET, Kind.TIMEOUT)
        return event.frame if event.kind is Kind.PACKET else None

    async def channel_level(self, window: float) -> int:
        """The strongest level in the window, in dBm."""
        self.sense(window)
        return (await self._first_of(Kind.SENSED)).level_dbm

    async def _first_of(self, *kinds: Kind) -> Event:
        while True:
            await _next_event()
            if self.event.kind in kinds:
                return self.event


def is_deadline(event: Event) -> bool:
    return event.timer == DEADLINE_TIMER and event.kind is Kind.ALARM


def declared(role: type[Firmware], kind: type) -> dict[str, Any]:
    """The class's settings or kept variables, inherited ones too, in the order of their names."""
    attributes = {name: value for ancestor in reversed(role.__mro__) for name, value in vars(ancestor).items()}
    return {name: attributes[name] for name in sorted(attributes) if isinstance(attributes[name], kind)}

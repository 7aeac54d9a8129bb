"""What can be seen of a run that is under way. Times are seconds of virtual time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


def _seconds(message: Any, name: str) -> float | None:
    return getattr(message, name) / 1e9 if message.HasField(name) else None


def _optional(message: Any, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _name_of(message: Any, name: str) -> str:
    values = message.DESCRIPTOR.fields_by_name[name].enum_type.values_by_number
    return str(values[getattr(message, name)].name).lower()


@dataclass(frozen=True)
class Status:
    state: str  #: "joining", "running", "paused", "stopping" or "ended".
    time_s: float
    duration_s: float
    speed: float  #: Times real time; zero for as fast as possible.
    formed_at_s: float | None

    @classmethod
    def _of(cls, status: Any) -> "Status":
        return cls(_name_of(status, "state"), status.time / 1e9, status.duration / 1e9, status.speed,
                   _seconds(status, "formed_at"))


@dataclass(frozen=True)
class Cause:
    """What ended an `until`."""

    event: str
    time_s: float
    device: int | None
    what: str

    @classmethod
    def _of(cls, cause: Any) -> "Cause":
        return cls(_name_of(cause, "event"), cause.time / 1e9, _optional(cause, "device"), cause.what)


@dataclass(frozen=True)
class Fault:
    index: int  #: Its place in the manifest's list, by which it is lifted.
    yaml: str


@dataclass(frozen=True)
class Link:
    """One direction between two devices, on the main radio."""

    sender: int
    listener: int
    received: int
    lost: int
    level_dbm: float | None

    @classmethod
    def _of(cls, link: Any) -> "Link":
        return cls(link.sender, link.listener, link.received, link.lost, _optional(link, "level_dbm"))


@dataclass(frozen=True)
class Line:
    """Of a device's log."""

    time_s: float
    device: int
    text: str

    @classmethod
    def _of(cls, line: Any) -> "Line":
        return cls(line.time / 1e9, line.device, line.text.decode(errors="replace"))


@dataclass(frozen=True)
class Hearing:
    listener: int
    fate: str
    level_dbm: float | None


@dataclass(frozen=True)
class Frame:
    sender: int
    radio: str  #: "wake" or "main".
    channel: int
    start_s: float
    end_s: float
    payload: bytes
    fate: str  #: As in summary.json: "received", "collision", "unheard" and so on.
    hearings: tuple[Hearing, ...]  #: Of each device in range that listened for all of it.

    @classmethod
    def _of(cls, frame: Any) -> "Frame":
        hearings = tuple(Hearing(each.listener, each.fate, _optional(each, "level_dbm")) for each in frame.hearings)
        return cls(frame.sender, frame.radio, frame.channel, frame.start / 1e9, frame.end / 1e9, frame.payload,
                   frame.fate, hearings)


@dataclass(frozen=True)
class Device:
    """What is true of a device, and from `state` on, what its firmware last showed of itself."""

    id: int
    label: str
    is_sink: bool
    powered: bool
    in_outage: bool
    voltage: float  #: In volts.
    harvested_j: float
    consumed_j: float
    position: tuple[float, float, float] | None  #: In metres.
    readings_taken: int
    readings_delivered: int
    last_delivered_s: float | None
    next_hop: int | None  #: Where its readings last went on their way to a sink.
    relayed: int  #: Readings of other devices that reached a sink through it.
    state: str
    queued: int
    root: int
    parent: int
    slot: int
    epoch: int
    time_valid: bool
    #: The last three are empty in `Run.devices`.
    links: tuple[Link, ...]
    counters: dict[str, int]
    log: tuple[Line, ...]

    @classmethod
    def _of(cls, device: Any) -> "Device":
        same = ("id label powered in_outage readings_taken readings_delivered relayed state queued root parent slot "
                "epoch time_valid").split()
        place = _optional(device, "place")
        return cls(is_sink=device.sink, voltage=device.millivolts / 1e3, harvested_j=device.harvested_joules,
                   consumed_j=device.consumed_joules, position=None if place is None else (place.x, place.y, place.z),
                   last_delivered_s=_seconds(device, "last_delivered"), next_hop=_optional(device, "next_hop"),
                   links=tuple(map(Link._of, device.links)), counters=dict(sorted(device.counters.items())),
                   log=tuple(map(Line._of, device.log)), **{name: getattr(device, name) for name in same})


@dataclass(eq=False)
class Subscription:
    """Its lists grow whenever the run is asked anything. With a callback, they stay empty."""

    callback: Callable[[Frame | Line], object] | None = None
    frames: list[Frame] = field(default_factory=list, repr=False)
    log: list[Line] = field(default_factory=list, repr=False)
    missed: int = 0  #: Frames and lines that came faster than they were fetched. The run never waits for them.

    def _add(self, news: Any) -> None:
        self.missed += news.missed_frames + news.missed_lines
        frames, lines = list(map(Frame._of, news.frames)), list(map(Line._of, news.log))
        if self.callback is None:
            self.frames += frames
            self.log += lines
            return
        both: list[Frame | Line] = [*frames, *lines]
        for item in sorted(both, key=lambda item: item.end_s if isinstance(item, Frame) else item.time_s):
            self.callback(item)

"""Steers a run through the service of proto/medium.proto."""

import contextlib
import dataclasses
import datetime
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, TypeVar

import grpc

from . import _program, _wire
from .errors import Error, InputError, RunBroke, RunOver
from .live import Cause, Device, Fault, Frame, Line, Link, Status, Subscription

Span = str | float | datetime.timedelta  #: "10min", or seconds.
Happening = Literal["brownout", "violation", "fault", "boot", "formed", "frame"]
Self = TypeVar("Self", bound="Run")

_NANOSECONDS = {"ns": 1, "us": 10**3, "µs": 10**3, "ms": 10**6, "s": 10**9, "min": 60 * 10**9, "h": 3600 * 10**9,
                "d": 86400 * 10**9}
_WAIT_NS = 10**9
_PATIENCE_S = 300
_MOST_NEWS = 100_000


def nanoseconds(span: Span) -> int:
    count = Decimal(0)
    if isinstance(span, datetime.timedelta):
        count = Decimal(span // datetime.timedelta(microseconds=1) * 1000)
    elif isinstance(span, numbers.Real):
        count = Decimal(float(span)) * 10**9
    elif (match := re.fullmatch(r"(\d*\.?\d+(?:e[-+]?\d{1,3})?) *(\w+)", str(span).strip())):
        count = Decimal(match[1]) * _NANOSECONDS.get(match[2], 0)
    if not count.is_finite() or not 0 < round(count) < 2**62:
        raise InputError(f'{span!r} is not a span of time above zero; write one like "10min", or a number of seconds')
    return round(count)


def _device_id(device: int) -> int:
    if not isinstance(device, numbers.Integral) or not 0 <= device < 2**32:
        raise InputError(f"{device!r} is not a device's ID")
    return int(device)


class Run:
    """A run that is under way. `attach` and `start` make one. It is for one thread at a time."""

    def __init__(self, address: str, token: str = "", authority: bytes | None = None,
                 server_name: str | None = None) -> None:
        self.address, self.token = address, token
        self._channel = _wire.connect(address, authority, server_name)
        self._control = _wire.method(self._channel, "/magpie.v1.Medium/Control", "magpie.v1.Command",
                                     "magpie.v1.RunStatus")
        self._subscriptions: dict[int, Subscription] = {}
        self._latest = Status("joining", 0, 0, 0, None)
        self._is_closed = False

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Lets go of the run, and leaves it as it is."""
        for subscription in list(self._subscriptions.values()):
            with contextlib.suppress(Error):
                self.unsubscribe(subscription)
        self._is_closed = True
        self._channel.close()

    # Time

    def status(self) -> Status:
        """Once the run has ended, the last."""
        if not self._is_closed and not self.ended:
            self._ask(status={})
        return self._latest

    @property
    def time_s(self) -> float:
        return self.status().time_s

    @property
    def ended(self) -> bool:
        """Whether it has been seen to end."""
        return self._latest.state == "ended"

    def step(self, span: Span = "1s") -> None:
        """Runs for that much virtual time, or to the run's end, and returns once it has paused."""
        self._go(step=nanoseconds(span))

    def until(self, *conditions: Happening | Callable[[], object], devices: Iterable[int] = (),
              within: Span | None = None, every: Span = "10s") -> Cause | None:
        """Runs until the first of these, and says which. None if `within` passed or the run ended first.

        An event pauses the run as it happens, at one of `devices` if any are given. A function is asked now, and
        then after each `every`.
        """
        functions = [condition for condition in conditions if callable(condition)]
        known = _wire.message("magpie.v1.Until").Event
        names = [str(condition).upper() for condition in conditions if not callable(condition)]
        if not conditions or not set(names) <= set(known.keys()):
            raise InputError(f"until takes functions, or any of: {', '.join(known.keys()).lower()}")
        asked = {"events": [known.Value(name) for name in names], "devices": list(map(_device_id, devices))}
        left = nanoseconds(within) if within is not None else 2**62
        while not self.ended:
            if any(function() for function in functions):
                return Cause("condition", self.time_s, None, "the condition holds")
            if left == 0:
                break
            span = min(left, nanoseconds(every)) if functions else left
            left -= span
            answer = self._go(until={**asked, "within": span}) if names else self._go(step=span)
            if answer is not None and answer.HasField("cause"):
                return Cause._of(answer.cause)
        return None

    def pause(self) -> None:
        self._ask(pause={})

    def resume(self) -> None:
        """Lets it run, and returns at once."""
        self._ask(resume={})

    def set_speed(self, times_real_time: float) -> None:
        """Zero is as fast as possible."""
        self._ask(speed=times_real_time)

    def finish(self) -> None:
        """Runs it to its end."""
        while not self.ended:
            self._go(resume={})

    def stop(self) -> None:
        """Ends it now, with its results so far."""
        if not self.ended:
            self._go(stop={})

    # Looking

    def device(self, id: int) -> Device:
        """The first sink is 0."""
        return Device._of(self._ask(device=_device_id(id)).device)

    def devices(self) -> list[Device]:
        return list(map(Device._of, self._ask(devices={}).devices))

    def links(self) -> list[Link]:
        return list(map(Link._of, self._ask(links={}).links))

    def counters(self) -> dict[str, int]:
        return dict(sorted(self._ask(counters={}).counters.items()))

    def faults(self) -> list[Fault]:
        return [Fault(fault.index, fault.yaml) for fault in self._ask(faults={}).faults]

    def subscribe(self, callback: Callable[[Frame | Line], object] | None = None, *, frames: bool = True,
                  log: bool = True, devices: Iterable[int] = (), capacity: int = _MOST_NEWS) -> Subscription:
        """From now on gathers frames and log lines: of all devices, or those that `devices` sent or listened to.

        The run keeps `capacity` of them between two answers, and only counts the rest.
        """
        if not isinstance(capacity, numbers.Integral) or not 1 <= capacity <= _MOST_NEWS:
            raise InputError(f"a capacity is a whole number from 1 to {_MOST_NEWS}, and {capacity!r} is not")
        answer = self._ask(subscribe={"frames": frames, "log": log, "devices": list(map(_device_id, devices)),
                                      "capacity": int(capacity)})
        return self._subscriptions.setdefault(answer.subscription, Subscription(callback))

    def unsubscribe(self, subscription: Subscription) -> None:
        self.status()
        for number in [number for number, each in self._subscriptions.items() if each is subscription]:
            del self._subscriptions[number]
            if not self.ended:
                self._ask(unsubscribe=number)

    # Changing. All of it goes into the results' manifest, which replays the run.

    def inject(self, fault: Mapping[str, Any] | None = None, /, **keys: Any) -> Fault:
        """Takes a fault's keys as a manifest has them, with `for_` for `for`. Without `at`, it strikes now."""
        entry = {**(fault or {}), **{key.removesuffix("_"): value for key, value in keys.items()}}
        injected = self._ask(inject=_program.to_yaml(entry).encode()).faults[-1]
        return Fault(injected.index, injected.yaml)

    def lift(self, fault: Fault | int | str) -> None:
        """Ends a fault now: that one, the one with that index, or all of that kind."""
        self._ask(lift=str(fault.index if isinstance(fault, Fault) else fault).encode())

    def move(self, device: int, to: Sequence[float]) -> None:
        """`to` is x, y and perhaps z, in metres."""
        if len(to) not in (2, 3):
            raise InputError("a position is (x, y) or (x, y, z)")
        self._ask(move={"device": _device_id(device), "to": dict(zip("xyz", map(float, to)))})

    def _go(self, **verb: Any) -> Any:
        """Returns the answer with which it paused or ended; None if that was not heard."""
        if self.ended:
            raise RunOver(f"the run has ended, at {self._latest.time_s:g} s")
        try:
            answer = self._ask(wait=_WAIT_NS, **verb)
            while self._latest.state not in ("paused", "ended"):
                answer = self._ask(wait=_WAIT_NS, status={})
            return answer
        except RunOver:
            # It may end between two questions.
            if not self.ended:
                raise
            return None
        except KeyboardInterrupt:
            with contextlib.suppress(Error):
                self.pause()
            raise

    def _ask(self, **command: Any) -> Any:
        if self.ended or self._is_closed:
            raise RunOver(f"the run has ended, at {self._latest.time_s:g} s" if self.ended else "it has been closed")
        request = _wire.message("magpie.v1.Command")(take=list(self._subscriptions), **command)
        token = [("magpie-token-bin", self.token.encode())] if self.token else []
        try:
            answer = self._control(request, metadata=token, timeout=_PATIENCE_S)
        except grpc.RpcError as error:
            raise self._refusal(error.code(), error.details()) from None
        self._latest = Status._of(answer)
        for news in answer.news:
            if news.subscription in self._subscriptions:
                self._subscriptions[news.subscription]._add(news)
        if self.ended:
            self._on_end(answer.error)
        return answer

    def _refusal(self, code: Any, details: str) -> Error:
        if code in (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.UNAUTHENTICATED):
            return InputError(details.replace("--token-file", "token="))
        if code == grpc.StatusCode.DEADLINE_EXCEEDED:
            return Error(f"the run at {self.address} has not answered for {_PATIENCE_S} s")
        if code == grpc.StatusCode.ABORTED or self._latest.state == "stopping":
            self._latest = dataclasses.replace(self._latest, state="ended")
        self._on_loss()
        return RunOver(f"the run at {self.address} has ended, or cannot be reached: {details}")

    def _on_end(self, error: str) -> None:
        if error:
            raise RunBroke(error, 3)

    def _on_loss(self) -> None:
        """It no longer answers."""

"""The client of proto/firmware.proto: runs the classes of a user's file as the firmware of its devices."""

import contextlib
import inspect
import io
import os
import random
import signal
import sys
import traceback
import types
from pathlib import Path
from typing import Any

from . import _wire
from ._lockstep import Lockstep
from .firmware import Firmware, declared, is_deadline
from .port import Config, Event, Kept, Kind, Setting

_KINDS = list(Kind)
_PACKAGE = os.path.dirname(__file__)
_LONGEST_LINE = 2000
_MOST_LINES = 1000


class Hung(BaseException):
    """The emulator has given up waiting, and asks where the firmware is."""


class Log(io.TextIOBase):
    """Takes the place of standard output. What is printed in an event goes to that device's log."""

    def __init__(self) -> None:
        self.answer: Any = None
        self._line = ""

    def write(self, text: str) -> int:
        if self.answer is not None:
            *whole, rest = (self._line + text).split("\n")
            self._line = rest[:_LONGEST_LINE]
            for line in whole:
                if len(self.answer.calls) < _MOST_LINES:
                    self.answer.calls.add(log=line[:_LONGEST_LINE].encode(errors="replace"))
        return len(text)

    def end_event(self) -> None:
        if self._line:
            self.write("\n")
        self.answer = None


def story_of(error: BaseException) -> str:
    """Python's own account, without this package's frames."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__)
              if os.path.dirname(frame.filename) != _PACKAGE]
    words = traceback.format_exception_only(type(error), error)
    cause = "It was at" if isinstance(error, Hung) else "".join(words).strip()
    return f"{cause}\n{''.join(traceback.format_list(frames[-20:]))}".rstrip().encode(errors="replace").decode()


def load_roles(file: Path) -> dict[str, type[Firmware]]:
    """The classes for "reporter" and "sink"."""
    module = types.ModuleType(file.stem)
    module.__file__ = str(file)
    sys.modules.setdefault(file.stem, module)
    sys.path.insert(0, str(file.parent))
    # Not imported, since a cached copy of the code may be older than the file whose hash the manifest records.
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    classes = {name: value for name, value in vars(module).items()
               if isinstance(value, type) and issubclass(value, Firmware) and value is not Firmware}
    roles = {name.lower(): classes[name] for name in ("Reporter", "Sink") if name in classes}
    own = {value for value in classes.values() if value.__module__ == module.__name__}
    if not roles and len(own) == 1:
        roles = dict.fromkeys(("reporter", "sink"), own.pop())
    if not roles:
        raise TypeError("it must define one subclass of magpie.Firmware, or those named Reporter and Sink")
    for role in roles.values():
        if not inspect.iscoroutinefunction(role.main) or inspect.iscoroutinefunction(role.handle):
            raise TypeError(f"in {role.__name__}, main must be an `async def`, and handle a plain `def`")
    return roles


class Devices:
    """Those that are powered, each with its object."""

    def __init__(self, roles: dict[str, type[Firmware]]) -> None:
        self._roles = roles
        self._variables = {name: declared(role, Kept) for name, role in roles.items()}
        self._settings: dict[str, Setting] = {}
        for role in roles.values():
            for name, setting in declared(role, Setting).items():
                if vars(self._settings.setdefault(name, setting)) != vars(setting):
                    raise TypeError(f"Reporter and Sink declare the setting {name} differently")
        self._powered: dict[int, Firmware] = {}

    def declarations(self) -> dict[str, Any]:
        roles = {role: {"variables": [{"name": name, "in_flash": kept.in_flash, "initial": kept.initial}
                                      for name, kept in variables.items()]}
                 for role, variables in self._variables.items()}
        return {"settings": [{"name": name, **vars(setting)} for name, setting in self._settings.items()], **roles}

    def destroy(self, device: int) -> None:
        firmware = self._powered.pop(device, None)
        if firmware is not None and firmware._main is not None:
            # A `finally` clause runs now rather than at some collection of garbage, and its calls go nowhere.
            with contextlib.suppress(Exception):
                firmware._main.close()

    def _boot(self, boot: Any) -> Firmware:
        role = "sink" if boot.config.is_sink else "reporter"
        firmware = object.__new__(self._roles[role])
        firmware.device = Config(*(getattr(boot.config, name) for name in Config._fields))
        firmware._kept = dict(zip(self._variables[role].values(), enumerate(boot.variables)))
        firmware._airtimes = list(boot.airtimes)
        own = declared(type(firmware), Setting)
        vars(firmware).update((name, value) for name, value in zip(self._settings, boot.settings) if name in own)
        self._powered[firmware.device.id] = firmware
        return firmware

    def handle(self, given: Any, answer: Any) -> None:
        kind = _KINDS[given.kind]
        event = Event(kind, given.now, given.stamp, given.voltage, given.sensor, given.frame, given.level_dbm,
                      given.timer, given.flash_failed, given.flicker_edge if given.HasField("flicker_edge") else None)
        random.seed(given.random)
        if kind is Kind.BOOT:
            event = event._replace(clock_failed=given.boot.clock_failed, backup=given.boot.backup,
                                   flash=given.boot.flash)
            firmware = self._boot(given.boot)
        else:
            firmware = self._powered[given.device]
        firmware.event, firmware._call = event, answer.calls.add
        if kind is Kind.BOOT:
            type(firmware).__init__(firmware)
        if not is_deadline(event):
            firmware.handle(event)
        if kind is Kind.BOOT:
            firmware._main = firmware.main()
        if firmware._main is not None:
            try:
                if firmware._main.send(None) is not None:
                    raise TypeError("main can await only the calls of magpie.Firmware, and nothing of asyncio")
            except StopIteration:
                firmware._main = None


def _raise_hung(number: int, frame: object) -> None:
    raise Hung


def _debug() -> None:
    import pdb
    pdb.Pdb(stdout=sys.__stdout__, nosigint=True).set_trace(sys._getframe(1))


def serve(file: Path) -> None:
    """Returns when the run is over."""
    new_answer, event_class = (_wire.message(f"magpie.firmware.v1.{name}") for name in ("Answer", "Event"))
    log = Log()
    sys.breakpointhook = _debug
    signal.signal(signal.SIGUSR1, _raise_hung)
    random.seed(0)
    exchange = Lockstep(os.environ["MAGPIE_FIRMWARE_ADDRESS"], "/magpie.firmware.v1.Port/Serve",
                        {"magpie-token": os.environ["MAGPIE_FIRMWARE_TOKEN"]}).exchange
    try:
        devices = Devices(load_roles(file))
        answer = new_answer(declarations=devices.declarations())
    except BaseException as error:
        exchange(new_answer(failure=story_of(error)).SerializeToString())
        return
    setattr(sys, "stdout", log)
    while (reply := exchange(answer.SerializeToString())) is not None:
        given, answer = event_class.FromString(reply), new_answer()
        try:
            for device in given.unpowered:
                devices.destroy(device)
            log.answer = answer
            devices.handle(given, answer)
        except BaseException as error:
            answer.failure = story_of(error)
        log.end_event()

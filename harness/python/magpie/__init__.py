"""Drives Magpie, the emulator of battery-free networks, reads its results, and runs firmware written in Python."""

from .errors import Error, InputError, RunBroke, RunOver, RunWarning
from .firmware import Firmware
from .launch import LocalRun, attach, campaign, run, start
from .live import Cause, Device, Fault, Frame, Hearing, Line, Link, Status, Subscription
from .port import MS, NEVER, Config, Drop, Event, InBackup, InFlash, Kind, Note, S, Setting
from .results import Campaign, Result, load, load_campaign
from .steering import Run

__version__ = "0.3.0"
__all__ = [
    "Campaign", "Cause", "Config", "Device", "Drop", "Error", "Event", "Fault", "Firmware", "Frame", "Hearing",
    "InBackup", "InFlash", "InputError", "Kind", "Line", "Link", "LocalRun", "MS", "NEVER", "Note", "Result", "Run",
    "RunBroke", "RunOver", "RunWarning", "S", "Setting", "Status", "Subscription",
    "attach", "campaign", "load", "load_campaign", "run", "start",
]

"""The results of a run or a campaign, as pandas tables. Each is read when it is first used."""

import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _tables
from ._program import File
from .errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_FORMAT_VERSION = 1


def _read_summary(folder: Path) -> dict[str, Any]:
    file = folder / "summary.json"
    try:
        summary = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}; give the folder that holds the results") from None
    except ValueError as error:
        raise InputError(f"{file}: it is not JSON: {error}") from None
    if not isinstance(summary, dict) or summary.get("format_version") != _FORMAT_VERSION:
        raise InputError(f"{file}: it is not a summary of format version {_FORMAT_VERSION}, which this package reads")
    return summary


class Result:
    """What a run wrote. The columns are those of docs/results.md."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder, self.summary = folder, summary

    def __repr__(self) -> str:
        return f"<magpie.Result of {self.folder}>"

    @cached_property
    def readings(self) -> "DataFrame":
        """One row for each reading that was taken. Empty without `reporting.every`."""
        return _tables.from_csv(self.folder / "readings.csv",
                                "source value taken_s received_s stated_s sink sequence hops relays label sink_label")

    @cached_property
    def received(self) -> "DataFrame":
        """One row for each packet that a sink handed over."""
        return _tables.from_csv(self.folder / "received.csv")

    @cached_property
    def links(self) -> "DataFrame":
        """One row for each directed pair that exchanged a frame."""
        return _tables.from_csv(self.folder / "links.csv", "from to received level_dbm")

    @cached_property
    def nodes(self) -> "DataFrame":
        """One row for each reporter."""
        return _tables.from_records(self.summary["nodes"])

    @cached_property
    def sinks(self) -> "DataFrame":
        return _tables.from_records(self.summary.get("sinks") or [self.summary["sink"]])

    @cached_property
    def faults(self) -> "DataFrame":
        return _tables.from_records(self.summary["faults"])

    @cached_property
    def log(self) -> "DataFrame":
        """What firmware logged: `time_s`, `device` and `text`."""
        return _tables.from_log(self.folder / "log.txt")


class Campaign:
    """What a campaign wrote. The columns are those of docs/campaigns.md."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder, self.summary = folder, summary

    def __repr__(self) -> str:
        return f"<magpie.Campaign of {self.folder}>"

    @cached_property
    def runs(self) -> "DataFrame":
        return _tables.from_csv(self.folder / "runs.csv")

    @cached_property
    def points(self) -> "DataFrame":
        """One row for each point of the sweep, with columns such as `yield_mean` and `yield_ci95_low`."""
        return _tables.from_csv(self.folder / "points.csv")


def load(folder: File) -> Result:
    """The results of a run."""
    path = Path(folder).absolute()
    summary = _read_summary(path)
    if "points" in summary:
        raise InputError(f"{path} holds a campaign; use load_campaign")
    return Result(path, summary)


def load_campaign(folder: File) -> Campaign:
    path = Path(folder).absolute()
    summary = _read_summary(path)
    if "points" not in summary:
        raise InputError(f"{path} holds a single run; use load")
    return Campaign(path, summary)

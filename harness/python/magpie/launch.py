"""Starts runs and campaigns, and attaches to runs."""

import contextlib
import dataclasses
import ipaddress
import os
import re
import secrets
import time
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ._program import SECONDS_TO_END, File, Process, Source, results_folder, to_words
from .errors import Error, InputError, RunWarning
from .results import Campaign, Result, load, load_campaign
from .steering import Run

_SECONDS_TO_START = 600


@contextlib.contextmanager
def _closed_on_error(thing: Process | Run) -> Iterator[None]:
    try:
        yield
    except BaseException:
        thing.close()
        raise


def _conclude(process: Process, results: Path) -> int:
    """Waits for its end. A run that merely failed its checks is a result, and so only warned of."""
    with contextlib.closing(process):
        status = process.wait()
    if status not in (0, 1):
        raise process.failure()
    process.pass_on_warnings()
    if status == 1:
        warnings.warn(f"{results} did not pass its checks:\n{process.printed()[0].rstrip()}", RunWarning, stacklevel=3)
    return status


class LocalRun(Run):
    """A run that `start` began, and whose process it owns."""

    def __init__(self, process: Process, address: str, token: str, out: Path) -> None:
        super().__init__(address, token)
        self._process = process
        self.out = out
        self.exit_status: int | None = None  #: Once it has ended: 0, or 1 if it broke a rule or missed `expect`.

    @property
    def printed(self) -> str:
        """All that the program has printed, such as the live view's URL and the closing summary."""
        return "".join(reversed(self._process.printed()))

    def result(self) -> Result:
        """Runs it to its end, and loads its results."""
        self.finish()
        return load(self.out)

    def __exit__(self, *exception: object) -> None:
        with contextlib.closing(self):
            if exception[0] is None and not self._is_closed:
                self.finish()

    def close(self) -> None:
        """Ends it now if it has not ended, as Ctrl-C would."""
        self._subscriptions.clear()
        super().close()
        self._process.close()

    def _on_end(self, error: str) -> None:
        try:
            self.exit_status = _conclude(self._process, self.out)
        except Error as failure:
            self.exit_status = failure.status
            raise

    def _on_loss(self) -> None:
        if self._process.wait(SECONDS_TO_END) is None:
            return
        self._latest = dataclasses.replace(self._latest, state="ended")
        self._on_end("")
        self._latest = dataclasses.replace(self._latest, time_s=load(self.out).summary["simulated_s"])


def _await_address(process: Process) -> str:
    deadline = time.monotonic() + _SECONDS_TO_START
    while not (found := re.search(r"^listening on (\S+)\n", process.printed()[1], re.MULTILINE)):
        if process.wait(0.005) is not None:
            raise process.failure()
        if time.monotonic() > deadline:
            raise Error(f"magpie has not begun the run after {_SECONDS_TO_START} s")
    return found[1]


def start(manifest: Source, out: File | None = None, set: Mapping[str, Any] | None = None, **options: Any) -> LocalRun:
    """Starts a run, paused at time zero. Leaving its `with` block runs it to its end.

    `manifest` is a file, or a dict whose paths are relative to the current folder. `set` overrides its keys, as in
    `{"protocol.name": "aloha"}`. Other options are flags of `magpie run`, such as `force=True` or `workers=2`.
    Without `out`, the results last until Python ends.
    """
    folder, token = results_folder(out), os.environ.get("MAGPIE_TOKEN") or secrets.token_hex(16)
    words = to_words(set, {"listen": "127.0.0.1:0", "paused": True, **options, "out": folder})
    process = Process("run", manifest, words, token)
    with _closed_on_error(process):
        started = LocalRun(process, _await_address(process), token, folder)
    with _closed_on_error(started):
        while started.status().state == "joining":
            time.sleep(0.01)
        process.pass_on_warnings()
    return started


def run(manifest: Source, out: File | None = None, set: Mapping[str, Any] | None = None, **options: Any) -> Result:
    """Like `start`, but runs it whole, and loads its results."""
    folder = results_folder(out)
    _conclude(Process("run", manifest, to_words(set, {**options, "out": folder})), folder)
    return load(folder)


def campaign(plan: Source, out: File | None = None, set: Mapping[str, Any] | None = None, **options: Any) -> Campaign:
    """Runs a campaign from a file or a dict, and loads its results. Options are flags of `magpie campaign`."""
    folder = results_folder(out)
    _conclude(Process("campaign", plan, to_words(set, {**options, "out": folder})), folder)
    return load_campaign(folder)


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def attach(address: str, token: str | None = None, tls_ca: File | None = None, tls_name: str | None = None,
           insecure: bool = False) -> Run:
    """Steers a run that was started with `--listen`. Leaving its `with` block leaves the run as it is.

    The options are those of `magpie ctl`, and the token is `$MAGPIE_TOKEN` unless it is given.
    """
    token = (os.environ.get("MAGPIE_TOKEN", "") if token is None else token).strip()
    if token and tls_ca is None and not insecure and not _is_loopback(address):
        raise InputError(f"the token would travel to {address} in plain text; give tls_ca, or insecure=True")
    attached = Run(address, token, None if tls_ca is None else Path(tls_ca).read_bytes(), tls_name)
    with _closed_on_error(attached):
        attached.status()
    return attached

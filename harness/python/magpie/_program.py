"""Finds and starts the program `magpie`."""

import atexit
import fcntl
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .errors import Error, InputError, RunBroke, RunWarning

File = str | os.PathLike[str]
Source = File | Mapping[str, Any]

SECONDS_TO_END = 20


def path() -> str:
    """`$MAGPIE`, or else the one on PATH."""
    found = shutil.which(os.environ.get("MAGPIE") or "magpie")
    if found is None:
        raise Error("the program magpie is not on PATH; install it, or set MAGPIE to its path")
    return found


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # From NumPy or pandas.
        return value.tolist()
    if isinstance(value, (set, frozenset)):
        return sorted(value)
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, range) else str(value)


def to_yaml(value: Any) -> str:
    """On one line. JSON is YAML too."""
    return json.dumps(value, default=_plain, ensure_ascii=False)


def to_words(overrides: Mapping[str, Any] | None, options: Mapping[str, Any]) -> list[str]:
    """`{"seed": 2}` becomes `--set seed=2`, and `log_devices="3"` becomes `--log-devices 3`."""
    words = [f"--set={key}={to_yaml(value)}" for key, value in (overrides or {}).items()]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def _end(child: "subprocess.Popen[bytes]", files: ExitStack) -> None:
    with files:
        child.terminate()  # It then writes its results so far, and ends its workers.
        try:
            child.wait(SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def _terminate_when_closed(pipe: int, process: int) -> None:
    """The kernel then ends the process once the pipe has no writer, even if this interpreter was killed."""
    fcntl.fcntl(pipe, fcntl.F_SETOWN, process)
    fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGTERM)
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


class Process:
    """One command of the program. It never outlives this object, or the interpreter."""

    def __init__(self, command: str, source: Source, words: Sequence[str], token: str | None = None) -> None:
        if "MAGPIE_FIRMWARE_ADDRESS" in os.environ:
            raise Error('firmware cannot start a run; put that under `if __name__ == "__main__":`')
        environment = {"MAGPIE_PYTHON": sys.executable, **os.environ}
        if token is not None:
            environment["MAGPIE_TOKEN"] = token
        with ExitStack() as files:
            # Unlike a pipe, a file never fills up and holds the program back.
            self._stdout, self._stderr, text = (files.enter_context(tempfile.TemporaryFile()) for _ in range(3))
            if isinstance(source, Mapping):
                text.write(to_yaml(source).encode(errors="surrogateescape"))
                text.seek(0)
            name = "-" if isinstance(source, Mapping) else os.path.abspath(source)
            lifeline, held = os.pipe()
            files.callback(os.close, held)
            # In a session of its own, it is spared the Ctrl-C that interrupts a notebook's cell.
            with open(lifeline, "rb"):
                self._child = subprocess.Popen([path(), command, name, *words], stdin=text, stdout=self._stdout,
                                               stderr=self._stderr, env=environment, start_new_session=True,
                                               pass_fds=[lifeline])
                _terminate_when_closed(lifeline, self._child.pid)
            self._finalizer = weakref.finalize(self, _end, self._child, files.pop_all())
        self._final: tuple[str, str] | None = None
        self._warned = 0

    def printed(self) -> tuple[str, str]:
        """Its standard output and standard error so far."""
        if self._final is not None:
            return self._final
        out, errors = (os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0).decode(errors="replace")
                       for file in (self._stdout, self._stderr))
        return out, errors

    def wait(self, seconds: float | None = None) -> int | None:
        """Its exit status, or None if it still runs after that long."""
        try:
            return self._child.wait(seconds)
        except subprocess.TimeoutExpired:
            return None

    def close(self) -> None:
        """Ends it, if it still runs."""
        self._final = self.printed()
        self._finalizer()

    def pass_on_warnings(self) -> None:
        """Each of the program's becomes one of Python's, once."""
        given = re.findall(r"^warning: (.*)\n", self.printed()[1], re.MULTILINE)
        news, self._warned = given[self._warned:], len(given)
        for warning in news:
            warnings.warn(warning, RunWarning, stacklevel=3)

    def failure(self) -> Error:
        """Why it ended with a status other than 0 or 1."""
        status = self._child.returncode
        out, errors = self.printed()
        lines = [line for line in errors.splitlines() if not line.startswith(("warning: ", "listening on "))]
        message = "\n".join(lines).strip().removeprefix("error: ")
        if status < 0:
            message = f"magpie was killed by signal {-status}\n{message}".strip()
        return (InputError if status == 2 else RunBroke)(message or out.strip(), status)


def results_folder(out: File | None) -> Path:
    """Without a name, a new one that stays until the interpreter ends."""
    if out is not None:
        return Path(out).absolute()
    folder = tempfile.mkdtemp(prefix="magpie-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)

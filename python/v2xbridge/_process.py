"""The v2xbridge binary as a child process."""

from __future__ import annotations

import contextlib
import datetime
import json
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

from ._results import InputError, Result, RunError

PathLike = str | os.PathLike[str]

_EXIT_BAD_INPUT = 2
_PATIENCE_S = 30  # for an interrupted run to write its results
_STRING_OR_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity|NaN')
_YAML_WORDS = {"Infinity": ".inf", "NaN": ".nan"}


def find_binary(given: PathLike | None) -> str:
    """Returns the program to run: the one given, $V2XBRIDGE_BINARY, or the package's own."""
    own = Path(__file__).with_name("bin") / ("v2xbridge.exe" if os.name == "nt" else "v2xbridge")
    name = os.fspath(given or os.environ.get("V2XBRIDGE_BINARY") or own)
    found = shutil.which(name)
    if found is None:
        raise InputError(f"{name}: no such program; install the package with pip, or set V2XBRIDGE_BINARY")
    return found


def environment() -> dict[str, str]:
    return {"V2XBRIDGE_PYTHON": sys.executable, **os.environ}


def plain(value: object) -> object:
    """Returns a value that JSON has no form for as one that a scenario takes."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.timedelta):
        return f"{value // datetime.timedelta(microseconds=1)}us"
    if isinstance(value, range):
        return list(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's
        return value.tolist()
    raise InputError(f"{value!r} cannot be a setting")


def to_yaml(value: object, convert: Callable[[object], object]) -> str:
    """Returns a value as JSON, which is also YAML, with YAML's words for infinity and NaN."""
    text = json.dumps(value, default=convert, ensure_ascii=False)
    return _STRING_OR_WORD.sub(lambda found: _YAML_WORDS.get(found[0], found[0]), text)


def set_flag(key: str, value: object, convert: Callable[[object], object] = plain) -> str:
    return f"--set={key}={to_yaml(value, convert)}"


class Process:
    """A running command. Its warnings and its applications' prints go to this process's streams."""

    def __init__(self, binary: PathLike | None, *arguments: str) -> None:
        self.summary: dict[str, Any] | None = None
        self._errors: list[str] = []
        self._invitations: queue.Queue[str | None] = queue.Queue()
        self._child = subprocess.Popen(
            [find_binary(binary), "--log-format=json", *arguments],
            env=environment(),
            stdin=subprocess.PIPE,  # a run is interrupted when this closes, even if Python is killed
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # Ctrl-C reaches only Python, which passes it on once
        )
        self._listener = threading.Thread(target=self._listen, args=[self._child.stdout], daemon=True)
        self._listener.start()

    def _listen(self, output: IO[bytes]) -> None:
        try:
            with output:
                for line in output:
                    self._take(line.decode(errors="replace"))
        finally:
            self._invitations.put(None)

    def _take(self, line: str) -> None:
        try:
            entry = json.loads(line)
        except ValueError:
            entry = None
        match entry:
            case {"v2xbridge_connect": str(address)}:
                self._invitations.put(address)
            case {"v2xbridge_summary": dict(summary)}:
                self.summary = summary
            case {"level": "error", "message": str(message)}:
                self._errors.append(message)
            case {"level": level, "message": str(message)}:
                print(f"v2xbridge: {'warning: ' if level == 'warn' else ''}{message}", file=sys.stderr)
            case _:
                print(line, end="")

    def invitation(self) -> str | None:
        """Waits for the address at which the run expects this process; None if it has ended."""
        return self._invitations.get()

    def wait(self) -> None:
        self._child.wait()
        self._listener.join()
        self._hang_up()

    def _hang_up(self) -> None:
        if self._child.stdin is not None:
            self._child.stdin.close()

    def interrupt(self) -> None:
        """Ends the command as Ctrl-C would, so that it writes its results, and waits for it."""
        self._hang_up()
        if os.name != "nt":
            self._child.send_signal(signal.SIGINT)
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(_PATIENCE_S)
        finally:
            self._child.kill()
            self.wait()

    def check(self, result: Result | None) -> None:
        """Raises the command's error, if it ended with one."""
        status = self._child.returncode
        if status == 0:
            return
        cause = "\n".join(self._errors) or f"v2xbridge ended with status {status}"
        if status == _EXIT_BAD_INPUT and result is None:
            raise InputError(cause)
        raise RunError(cause, result)

"""Run MATLAB code in a folder, call its functions, and exchange values with it."""

import math
import os
import shutil
import threading
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from dsge.errors import ModelError
from dsge.octave.process import OctaveError, Process
from dsge.octave.values import pack, unpack

HOW_TO_ALLOW = "To let Octave run it, pass --octave (in Python, octave=True)."
_SECONDS, _MOST_SECONDS = 120.0, 1e6
_DYNARE_PLACES = (
    "usr/lib/dynare/matlab",
    "usr/local/lib/dynare/matlab",
    "opt/homebrew/lib/dynare/matlab",
    "dynare/*/matlab",
)
_SESSIONS: "weakref.WeakSet[Octave]" = weakref.WeakSet()


class Octave:
    """One Octave process, which starts at the first use, with `folder` as its current folder.

    It ends with `close`, with this object or with Python. Threads take turns. A pickled or forked
    copy starts a process of its own, without the variables. An error in the code raises
    OctaveError. A hang, an exit or a crash ends the process, and raises a plain ModelError.
    values.py says how values are converted. `what` names the code in messages.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self.lock = threading.RLock()  # hold it to make several calls in a row
        self._process: Process | None = None
        _SESSIONS.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Octave, (self.folder,)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        return self._process is not None

    def run(self, code: str, *, what: str = "The MATLAB code") -> None:
        """Run statements in the base workspace, where the variables last from call to call."""
        self.call("evalin", "base", code, outputs=0, what=what)

    def put(self, variables: Mapping[str, Any]) -> None:
        """Set variables of the base workspace."""
        self.call("irfmatch_put", variables, outputs=0)

    def get(self, *names: str) -> dict[str, Any]:
        """Those of the named variables that exist in the base workspace, or else all of them."""
        return self.call("irfmatch_get", names)[0]

    def call(
        self, function: str, *arguments: Any, outputs: int = 1, what: str | None = None
    ) -> list[Any]:
        """The first `outputs` results of a function."""
        request, what = pack([function, outputs, arguments]), what or function
        seconds = _time_limit()
        with self.lock:
            try:
                reply = (self._process or self._start()).exchange(request, seconds)
            except BaseException:  # After an interruption, a late reply would answer the next call.
                self.close()
                raise
            if isinstance(reply, str):
                self.close()
                raise ModelError(f"{what} {reply}")
        results = unpack(reply)[0]
        if isinstance(results, str):
            raise OctaveError(f"{what} failed in Octave: {one_line(results)}")
        return list(results.flat)

    def close(self) -> None:
        with self.lock:
            if self._process:
                self._process = None
                self._stop()

    def _start(self) -> Process:
        self._process = process = Process()
        self._stop = weakref.finalize(self, process.stop)
        self.call("irfmatch_start", str(self.folder), _dynare(), outputs=0, what="Starting up")
        return process


def one_line(message: str) -> str:
    """A message of Octave's, which may hold bytes that are not text."""
    return " ".join(message.encode(errors="replace").decode().split())


def _time_limit() -> float:
    text = os.environ.get("IRFMATCH_OCTAVE_SECONDS") or _SECONDS
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _MOST_SECONDS:
        raise ModelError(
            f"IRFMATCH_OCTAVE_SECONDS must be a number above 0 and at most {_MOST_SECONDS:,.0f}, "
            f"not {text!r}."
        )
    return seconds


def _dynare() -> str:
    """The folder of Dynare's own functions, which users' files may call, or an empty string."""
    places = [path for place in _DYNARE_PLACES for path in sorted(Path("/").glob(place))[::-1]]
    if program := shutil.which("dynare-preprocessor"):
        places.append(Path(program).resolve().parent.parent / "matlab")
    return next((str(path) for path in places if (path / "dynare_config.m").is_file()), "")


def _let_go_after_fork() -> None:
    for session in _SESSIONS:
        session.lock = threading.RLock()
        session.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go_after_fork)

"""The Octave process itself: start it, exchange messages with it, and make sure that it ends."""

import base64
import os
import queue
import secrets
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np

from dsge.errors import ModelError

MOST_OUTPUT = 50_000_000  # bytes printed in one call
_OUR_FUNCTIONS = Path(__file__).parent / "m"
_SERVE = (
    "warning('off', 'Octave:shadowed-function'); addpath(getenv('IRFMATCH_FUNCTIONS'));"
    "irfmatch_serve(getenv('IRFMATCH_MARK'))"
)
# Its input closes when Python ends, even by a kill that leaves Python no time to tidy up.
_WATCH = "import os, sys; sys.stdin.read(); getattr(os, 'killpg', os.kill)(int(sys.argv[1]), 9)"


class OctaveError(ModelError):
    """MATLAB code raised an error. Octave is still running, and its variables are kept."""


def _program() -> str:
    if found := shutil.which("octave-cli") or shutil.which("octave"):
        return found
    raise ModelError(
        "This needs GNU Octave, and neither octave-cli nor octave is on the PATH. Install it with "
        "`apt install octave` (Debian, Ubuntu) or `brew install octave` (macOS), or from "
        "https://octave.org/download."
    )


class Process:
    """Octave, in a process group of its own with whatever it starts. One thread may use it."""

    def __init__(self) -> None:
        mark = secrets.token_hex(16)  # it sets replies apart from what the user's code prints
        self._mark, self._owner = mark.encode(), os.getpid()
        self._replies: queue.SimpleQueue[np.ndarray | str] = queue.SimpleQueue()
        settings = {"IRFMATCH_FUNCTIONS": str(_OUR_FUNCTIONS), "IRFMATCH_MARK": mark}
        options = ["--norc", "--quiet", "--no-history", "--no-window-system", "--eval", _SERVE]
        try:
            self._octave = subprocess.Popen(
                [_program(), *options],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                cwd=_OUR_FUNCTIONS,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **settings},
                process_group=0,
            )
            self._watcher = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _WATCH, str(self._octave.pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                process_group=self._octave.pid,
            )
        except OSError as error:
            raise ModelError(f"Octave could not be started: {error}.") from None
        threading.Thread(target=self._listen, daemon=True).start()

    def exchange(self, request: np.ndarray, seconds: float) -> np.ndarray | str:
        """Octave's reply, or else the end of a sentence that says why there is none."""
        text = base64.b64encode(request.tobytes())
        unsent = memoryview(b"%016d%b" % (len(text), text))
        assert self._octave.stdin
        with suppress(OSError):  # The listener reports a death.
            while unsent:
                unsent = unsent[self._octave.stdin.write(unsent) :]
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return (
                f"did not finish in {seconds:g} seconds. Look for an endless loop, or allow more "
                "seconds with the environment variable IRFMATCH_OCTAVE_SECONDS."
            )

    def stop(self) -> None:
        """End the process. In a forked copy of Python, only let go of it."""
        for child in (self._watcher, self._octave):
            assert child.stdin
            child.stdin.close()
        if os.getpid() != self._owner:
            return
        with suppress(OSError, AttributeError):  # Windows has no groups.
            os.killpg(self._octave.pid, signal.SIGKILL)
        for child in (self._watcher, self._octave):
            child.kill()
            child.wait()

    def _listen(self) -> None:
        """Pick the replies, each between two marks, out of all that Octave prints."""
        mark, stream = self._mark, self._octave.stdout
        assert stream
        pending, in_reply, searched = bytearray(), False, 0
        with stream:
            while chunk := stream.read(1 << 16):
                pending += chunk
                while (end := pending.find(mark, searched)) >= 0:
                    if in_reply:
                        self._replies.put(np.frombuffer(base64.b64decode(pending[:end])))
                    del pending[: end + len(mark)]
                    in_reply, searched = not in_reply, 0
                searched = max(len(pending) - len(mark), 0)
                if len(pending) > MOST_OUTPUT and not in_reply:
                    self._replies.put(
                        f"printed more than {MOST_OUTPUT / 1e6:g} MB. Look for an endless loop, "
                        "and end its statements with semicolons."
                    )
                    return
        lines = pending[-400:].decode(errors="replace").strip().splitlines()
        last = [line for line in lines if "preparing to exit" not in line][-3:]
        self._replies.put(
            "ended Octave: it called exit or quit, or Octave crashed or was killed."
            + (f" Its last output was: {' '.join(last)}" if last else "")
        )

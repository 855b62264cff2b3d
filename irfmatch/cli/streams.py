"""Standard output and standard error, whatever they are connected to."""

import os
import sys
from typing import Any, TextIO


class _Forgiving:
    """A stream for messages that ignores a closed reader, so that the work goes on and is saved."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            silence(self._stream)
        return len(text)


def prepare_streams() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        # What goes to a file or a program is UTF-8, as the saved tables are.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    if sys.stderr is not None:
        sys.stderr = _Forgiving(sys.stderr)


def silence(stream: TextIO) -> None:
    """Send the rest of a broken stream nowhere, so that Python does not fail on it at exit."""
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())

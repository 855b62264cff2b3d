"""Work in a copy of this process, which starts at once with all that is imported and compiled.

A copy is safe only in a process that is ours alone, so the command line allows it and a user's
program does not. Callers ask `possible()`, and have another way for when it says no.
"""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, NoReturn, TypeVar

T = TypeVar("T")

_copies: set[int] = set()
_under_way: list["Aside[Any]"] = []
_wanted_modules: list[str] = []
_owner: int | None = None
_most_aside = 0


def allow(allowed: bool = True) -> None:
    """Declare that no code but ours runs in this process."""
    global _owner
    _owner = os.getpid() if allowed else None


def use_cores(count: int) -> None:
    """Say how many cores work that is set `Aside` may share. Until then it is done at once."""
    global _most_aside
    _most_aside = count if count > 1 else 0


def import_while_waiting(modules: Iterable[str]) -> None:
    """Name modules that will be needed, for `wait` to import one at a time."""
    _wanted_modules.extend(modules)


def wait(copies: Sequence["Copy"]) -> list["Copy"]:
    """Wait until at least one copy has answered, and return those that have."""
    from multiprocessing import connection

    waited: Any = copies
    while _wanted_modules and not connection.wait(waited, timeout=0):
        with suppress(Exception):  # The error comes again where the module is needed.
            import_module(_wanted_modules.pop(0))
    return list[Any](connection.wait(waited))


def possible() -> bool:
    """Whether this process can be copied safely.

    It must have no other thread, which the copy would lack, and no child such as Octave, whose
    pipes the copy would share.
    """
    if sys.platform != "linux" or _owner != os.getpid():
        return False
    try:
        (thread,) = Path("/proc/self/task").iterdir()
        return set(map(int, (thread / "children").read_bytes().split())) <= _copies
    except (OSError, ValueError):
        return False


class Copy:
    """A process that calls `function` on the arguments of each `send`, until it is closed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        from multiprocessing import Pipe  # `irfmatch --help` can do without it.

        self._pipe, other_end = Pipe()
        parent = os.getpid()
        # The copy stays deaf to Ctrl-C, since we stop it ourselves.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._pid = os.fork()
            if self._pid == 0:
                _serve(function, other_end, parent)
            _copies.add(self._pid)
        finally:
            other_end.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def fileno(self) -> int:
        """For waiting on several copies."""
        return self._pipe.fileno()

    def send(self, *arguments: Any) -> None:
        with suppress(ConnectionError):  # `receive` reports a copy that has died.
            self._pipe.send(arguments)

    def has_answered(self) -> bool:
        return self._pipe.poll()

    def receive(self) -> Any:
        """The function's answer or its exception. ChildProcessError if the copy has died."""
        try:
            answer, error = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise ChildProcessError("A worker process died.") from None
        if error is not None:
            raise error
        return answer

    def close(self) -> None:
        if self._pid in _copies:
            _copies.remove(self._pid)
            self._pipe.close()
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


class Aside(Generic[T]):
    """`function()`, worked out by a copy while this process goes on, if a core is free.

    What fails in the copy is done again here, so that an error is the one that one core gives.
    """

    def __init__(self, function: Callable[[], T]) -> None:
        self._function: Callable[[], T] | None = function
        self._copy: Copy | None = None
        for other in list(_under_way):
            if other._copy and other._copy.has_answered():
                other.join()
        if len(_under_way) < _most_aside and possible():
            with suppress(OSError):
                self._copy = Copy(function)
                self._copy.send()
                _under_way.append(self)

    @property
    def is_running(self) -> bool:
        return self._copy is not None

    def join(self) -> None:
        """Wait for the copy, if there is one."""
        if self._copy is not None:
            wait([self._copy])
            with suppress(Exception):
                self._answer, self._function = self._copy.receive(), None
            self.close()

    def result(self) -> T:
        self.join()
        if self._function is not None:
            self._answer, self._function = self._function(), None
        return self._answer

    def close(self) -> None:
        if self._copy is not None:
            self._copy.close()
            self._copy = None
            _under_way.remove(self)


def exit_with(parent: int) -> None:
    """Stop this process when its parent is killed, instead of idling on for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _serve(function: Callable[..., Any], pipe: Any, parent: int) -> NoReturn:
    try:
        exit_with(parent)
        while True:
            arguments = pipe.recv()
            try:
                pipe.send((function(*arguments), None))
            except Exception as error:
                pipe.send((None, _portable(error)))
    finally:
        os._exit(1)  # The parent's files, buffers and exit handlers are not ours to finish.


def _portable(error: Exception) -> Exception:
    error.add_note("".join(traceback.format_exception(error)))
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")

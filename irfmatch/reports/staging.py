"""Writing a set of output files so that a failure leaves the earlier set whole."""

import os
import re
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from irfcore.errors import IrfmatchError
from irfcore.files import write_atomically
from irfmatch.errors import check_study


def check_folder(folder: str | os.PathLike[str]) -> Path:
    """Refuse, before any long work, a folder that could not be written."""
    path = check_study.path("The folder", folder)
    existing = next(place for place in (path, *path.absolute().parents) if place.exists())
    if not existing.is_dir():
        raise IrfmatchError(f"Cannot write to {path}: {existing} is a file. Name a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise IrfmatchError(
            f"Cannot write to {path}: there is no permission to write there. Name another folder."
        )
    return path


def write_folder(
    folder: str | os.PathLike[str],
    files: Mapping[str, bytes | str],
    *,
    stale: Iterable[str] = (),
    kept: Mapping[str, Path] | None = None,
) -> Path:
    """Put `files` into `folder`, and remove the `stale` ones of an earlier run. Others stay.

    All are written in full before the first replaces an older one. An older one that is to be
    `kept` moves to the folder given for it.
    """
    path = check_folder(folder)
    for name in files:
        if (path / name).is_dir():
            raise IrfmatchError(f"Cannot write {path / name}: it is a folder. Move it away.")
    path.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=path) as staging:
        for name, content in files.items():
            write_atomically(Path(staging, name), content)
        with _uninterrupted():
            _swap(path, Path(staging), list(files), set(stale) - set(files), kept or {})
    return path


def _swap(
    folder: Path, staging: Path, names: list[str], stale: set[str], kept: Mapping[str, Path]
) -> None:
    """Move the staged files in, and put the earlier ones back if that fails.

    On Windows, a file cannot be replaced while a spreadsheet has it open.
    """
    earlier = Path(tempfile.mkdtemp(dir=staging))
    outgoing = [
        path.name for path in folder.iterdir() if path.is_file() and path.name in {*names, *stale}
    ]
    moves = [(folder / name, kept.get(name, earlier) / name) for name in outgoing]
    moves += [(staging / name, folder / name) for name in names]
    for done, (source, destination) in enumerate(moves):
        try:
            destination.parent.mkdir(exist_ok=True)
            source.replace(destination)
        except OSError as error:
            for origin, moved in reversed(moves[:done]):
                moved.replace(origin)
            raise IrfmatchError(
                f"Cannot replace {folder / source.name}: {error.strerror}. Close any program that "
                "has it open. The earlier output is unchanged."
            ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        for pending in received:
            signal.raise_signal(pending)


def file_stems(labels: Iterable[str]) -> dict[str, str]:
    """For each of the user's labels, a distinct name that is safe in any file system."""
    stems: dict[str, str] = {}
    for label in labels:
        stem = re.sub(r"[^\w-]+", "_", label).strip("_")[:60] or "unnamed"
        while stem.casefold() in map(str.casefold, stems.values()):
            stem += "_"
        stems[label] = stem
    return stems

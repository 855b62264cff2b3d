"""The folder of one result: its tables, figures, report and result.json."""

import io
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsBytes

import pandas as pd

from irfcore.errors import IrfmatchError
from irfcore.forks import Aside
from irfmatch.data import write_csv
from irfmatch.errors import StudyError
from irfmatch.reports.document import FILE_NAME, encode
from irfmatch.reports.ownership import Earlier, file_sha256, listing
from irfmatch.reports.planned import COMMANDS, planned_files, resembles_ours
from irfmatch.reports.staging import check_folder, write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FORMATS = ("png", "pdf", "svg")


class OccupiedError(IrfmatchError):
    """Saving would replace a file that is not ours to replace."""


@dataclass(frozen=True)
class _Drawn:
    """A figure in one format, which another core may still be drawing."""

    drawing: Aside[dict[str, bytes]]
    suffix: str

    def __bytes__(self) -> bytes:
        return self.drawing.result()[self.suffix]


class RunFolder:
    """Gathers files in memory, then replaces the folder's earlier result with them at once.

    It replaces only what that result lists. A file of it that the user has edited is kept aside.
    Making one checks the folder, so a command can do that before any long work.
    """

    def __init__(
        self, path: str | os.PathLike[str], kind: str, formats: Iterable[str] = ()
    ) -> None:
        self.path, self._kind = check_folder(path), kind
        several = isinstance(formats, Iterable) and not isinstance(formats, str)
        self._formats: tuple[Any, ...] = tuple(formats) if several else (formats,)
        if unknown := [name for name in self._formats if name not in FIGURE_FORMATS]:
            raise StudyError(f"Figures can be {', '.join(FIGURE_FORMATS)}, not {unknown[0]!r}.")
        self._earlier()
        self._files: dict[str, SupportsBytes | str] = {}
        self._inputs: list[Path] = []

    def add_text(self, name: str, text: str) -> None:
        self._files[name] = text

    def add_table(self, stem: str, table: pd.DataFrame) -> None:
        write_csv(table, text := io.StringIO())
        self._files[f"{stem}.csv"] = text.getvalue()

    def add_figure(self, stem: str, figure: "Figure") -> SupportsBytes:
        """Add it in each format, and return it as PNG for the report."""
        from irfmatch.figures.style import render

        suffixes = dict.fromkeys(["png", *self._formats])
        drawing = Aside(lambda: {suffix: render(figure, suffix) for suffix in suffixes})
        if not drawing.is_running:
            drawing.result()  # now, so that the figure's memory is freed
        self._files |= {f"{stem}.{suffix}": _Drawn(drawing, suffix) for suffix in self._formats}
        return _Drawn(drawing, "png")

    def protect(self, inputs: Iterable[Path], shocks: Iterable[str] = ()) -> None:
        """Refuse now if a result about these shocks would replace an input or a user's file."""
        self._inputs = list(inputs)
        self._outgoing(self._earlier(), planned_files(self._kind, shocks, self._formats))

    def write(self, parts: Mapping[str, Any]) -> Path:
        """Write the files, and `parts` as result.json. No file of the earlier result remains."""
        files = {n: one if isinstance(one, str) else bytes(one) for n, one in self._files.items()}
        document = encode(self._kind, {**listing(files), **parts})
        self._inputs += self._inputs_among_files(parts.get("settings"))
        earlier = self._earlier()
        outgoing = self._outgoing(earlier, self._files)
        edited = earlier.edited(outgoing)
        aside = next(p for n in count(1) if not os.path.lexists(p := self.path / f"kept-{n}"))
        files[FILE_NAME] = document
        write_folder(self.path, files, stale=outgoing, kept=dict.fromkeys(edited, aside))
        if edited:
            warnings.warn(
                f"These files may have been edited since they were saved, and are now in "
                f"{aside.name}/: {', '.join(edited)}.",
                stacklevel=2,
            )
        return self.path

    def _earlier(self) -> Earlier:
        earlier, command = Earlier.of(self.path), COMMANDS[self._kind]
        if earlier.kind is not None and COMMANDS.get(earlier.kind) != command:
            raise OccupiedError(
                f"{self.path / FILE_NAME} is not from `{command}`, and would be replaced. Name "
                "another folder."
            )
        return earlier

    def _outgoing(self, earlier: Earlier, names: Iterable[str]) -> list[str]:
        """The earlier result's files, if nothing else is in the way of those `names`."""
        names, listed = list(names), earlier.files
        present = sorted(p.name for p in self.path.glob("*") if p.is_file())
        if listed is None:
            listed = [name for name in present if name in names or resembles_ours(self._kind, name)]
        outgoing = [name for name in present if name in listed and name != FILE_NAME]
        doomed = {os.path.realpath(self.path / name) for name in (*names, *outgoing)}
        for source in self._inputs:
            if os.path.realpath(source) in doomed:
                raise OccupiedError(
                    f"The output would replace the data {source}. Name another folder."
                )
        if foreign := [n for n in names if n not in outgoing and os.path.lexists(self.path / n)]:
            raise OccupiedError(
                f"{self.path} holds {', '.join(foreign)}, which no result there lists. The output "
                "would replace these files. Name another folder, or move them."
            )
        return outgoing

    def _inputs_among_files(self, settings: Any) -> list[Path]:
        """A result knows its inputs by name and hash. An earlier result may have written one."""
        hashes = settings.get("sha256") if isinstance(settings, Mapping) else None
        known = hashes if isinstance(hashes, Mapping) else {}
        files = (path for path in self.path.glob("*") if path.name in known and path.is_file())
        return [path for path in files if file_sha256(path) == known[path.name]]

"""The folder of one result: its tables, figures, report and result.json."""

import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irfcore.errors import IrfmatchError
from irfmatch.data import write_csv
from irfmatch.errors import StudyError
from irfmatch.reports.document import FILE_NAME, encode, read_document
from irfmatch.reports.staging import check_folder, write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FORMATS = ("png", "pdf", "svg")
_COMMANDS = {
    "fit": "irfmatch run",
    "posterior": "irfmatch run",
    "var": "irfmatch var",
    "var accuracy": "irfmatch montecarlo",
    "estimator accuracy": "irfmatch montecarlo --estimator",
}


class RunFolder:
    """Gathers files in memory, then replaces the folder's earlier result with them at once.

    Making one checks the folder, so a command can do that before any long work.
    """

    def __init__(
        self, path: str | os.PathLike[str], kind: str, formats: Iterable[str] = ()
    ) -> None:
        self.path, self._kind = check_folder(path), kind
        self._formats = (formats,) if isinstance(formats, str) else tuple(formats)
        if unknown := [name for name in self._formats if name not in FIGURE_FORMATS]:
            raise StudyError(f"Figures can be {', '.join(FIGURE_FORMATS)}, not {unknown[0]!r}.")
        self._earlier = self._earlier_files()
        self._files: dict[str, bytes | str] = {}

    def add_text(self, name: str, text: str) -> None:
        self._files[name] = text

    def add_table(self, stem: str, table: pd.DataFrame) -> None:
        write_csv(table, text := io.StringIO())
        self._files[f"{stem}.csv"] = text.getvalue()

    def add_figure(self, stem: str, figure: "Figure") -> bytes:
        """Add it in each format, and return it as PNG for the report."""
        from irfmatch.figures.style import render

        drawn = {suffix: render(figure, suffix) for suffix in {"png", *self._formats}}
        self._files |= {f"{stem}.{suffix}": drawn[suffix] for suffix in self._formats}
        return drawn["png"]

    def protect(self, inputs: Iterable[Path], planned: Iterable[str] = ()) -> None:
        """Refuse to replace an input by a file that has been added, or is `planned`."""
        doomed = {(self.path / name).resolve() for name in (*self._files, *self._earlier, *planned)}
        for source in inputs:
            if source.resolve() in doomed:
                raise IrfmatchError(f"The output would replace the data {source}. Change --out.")

    def write(self, parts: Mapping[str, Any]) -> Path:
        """Write the files, and `parts` as result.json. No file of the earlier result remains."""
        document = encode(self._kind, {"files": sorted(self._files), **parts})
        return write_folder(self.path, {**self._files, FILE_NAME: document}, stale=self._earlier)

    def _earlier_files(self) -> list[str]:
        file, command = self.path / FILE_NAME, _COMMANDS[self._kind]
        if not file.exists():
            return []
        try:
            document = read_document(file)
        except StudyError:
            document = {}
        if _COMMANDS.get(str(document.get("kind"))) != command:
            raise IrfmatchError(
                f"{file} is not from `{command}`, and would be replaced. Name another folder, or "
                "delete that file."
            )
        listed = document.get("files")
        return list(map(str, listed)) if isinstance(listed, list) else []

"""The `datafile` of an estimation command, found and read as Dynare does."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from dsge.language import read_variables
from dsge.language.source import Command
from irfmatch.data.cells.sources import read_grid
from irfmatch.data.options import OPTION_NAMES, ReadOptions
from irfmatch.data.series.assembly import assemble
from irfmatch.data.series.merging import Merged
from irfmatch.data.series.table import Table
from irfmatch.errors import DataError
from irfmatch.study.document import Document
from irfmatch.study.plans.targets import DataPlan

_MATLAB, _WORKBOOKS = (".m", ".mat"), (".xls", ".xlsx")
_SUFFIXES = (*_MATLAB, ".csv", *_WORKBOOKS)
_REMEDY = "Name the data with --data FILE, or under [data] in a study."


def data_keys(study: Document, command: Command) -> dict[str, Any]:
    """The keys of [data] that name the file, unless the study has data of its own."""
    own = study.settings.data
    if own is not None and (own.file or own.sources or own.fred):
        return {}
    path = _find(study.model().source.folder, command)
    keys: dict[str, Any] = {"file": os.path.relpath(path, study.folder)}
    if path.suffix.lower() in _WORKBOOKS:
        keys["sheet"] = str(command.options.get("xls_sheet", 1))
    return {"data": keys}


def _find(folder: Path, command: Command) -> Path:
    if "datafile" not in command.options:
        raise DataError(f"{command.place}: this estimation has no datafile. {_REMEDY}")
    name = str(command.options["datafile"]).replace("\\", "/")
    has_suffix = name.lower().endswith(_SUFFIXES)
    names = [name] if has_suffix else [name + suffix for suffix in _SUFFIXES]
    found = [folder / each for each in names if os.path.isfile(folder / each)]  # noqa: PTH113
    if found[1:]:
        raise DataError(
            f"{command.place}: datafile={name} could be {' or '.join(p.name for p in found)}. "
            f"Add the suffix, as in datafile='{name}{found[0].suffix}'."
        )
    if not found:
        tried = "" if has_suffix else f" with any of the suffixes {', '.join(_SUFFIXES)}"
        raise DataError(
            f"{command.place}: there is no datafile '{name}' beside the model{tried}. {_REMEDY}"
        )
    return found[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class DatafilePlan(DataPlan):
    """One file with all its rows, even empty ones at the ends, because first_obs counts them.

    `cells` is a range of a worksheet, such as "B1:D200". `octave` lets an .m file run.
    """

    cells: str | None = None
    octave: bool = False

    def load(self) -> pd.DataFrame:
        return self._read[0].copy()

    def warnings(self) -> tuple[str, ...]:
        return self._read[1]

    @cached_property
    def _read(self) -> tuple[pd.DataFrame, tuple[str, ...]]:
        section = self.section
        options = ReadOptions(**{name: getattr(section, name) for name in OPTION_NAMES})
        tables = [Table(self._source(options), options)]
        keys = section.model_dump(include={"frequency", "aggregate", "series"})
        timeline = Merged(tables, section.frequency, section.aggregate, self.columns or ()).timeline
        last = timeline.length - 1
        ends = (timeline.label(0), timeline.label(last)) if timeline.frequency else (1, last + 1)
        keys["sample"] = section.sample or (None if section.series else ends)
        frame, notices = assemble(tables, columns=self.columns, ragged=self.ragged, **keys)
        folder = f"{self.folder.absolute()}{os.sep}"
        return frame, tuple(notice.replace(folder, "") for notice in notices)

    def _source(self, options: ReadOptions) -> Path | pd.DataFrame:
        path = self.folder / Path(str(self.section.file)).expanduser()
        if self.cells and path.suffix.lower() in _WORKBOOKS:
            return _cut(path, self.cells, options)
        if path.suffix.lower() in _MATLAB and path.is_file() and not self.section.series:
            arrays = read_variables(path, octave=self.octave)
            named = {name: arrays.get(name) for name in self.columns or ()}
            if all(one is not None and 1 in one.shape for one in named.values()):
                return _side_by_side(path, named)
        return path


def _side_by_side(path: Path, vectors: dict[str, Any]) -> pd.DataFrame:
    if len({vector.size for vector in vectors.values()}) > 1:
        sizes = ", ".join(f"{name} has {vector.size}" for name, vector in vectors.items())
        raise DataError(
            f"The observables in {path.name} differ in length: {sizes}. Give each a value for "
            "every period, with NaN where it is missing."
        )
    return pd.DataFrame({name: vector.ravel() for name, vector in vectors.items()})


def _cut(path: Path, cells: str, options: ReadOptions) -> pd.DataFrame:
    """The range, whose first row holds the names."""
    from openpyxl.utils.cell import range_boundaries

    if not re.fullmatch(r"[A-Za-z]{1,3}[1-9]\d{0,6}:[A-Za-z]{1,3}[1-9]\d{0,6}", cells):
        raise DataError(f"Cannot read xls_range={cells}. Give two corners, such as B1:D200.")
    left, top, right, bottom = range_boundaries(cells)
    rows = [row[left - 1 : right] for row in read_grid(path, options).rows[top - 1 : bottom]]
    if len(rows) < 2 or not any(isinstance(cell, str) and cell for cell in rows[0]):
        raise DataError(
            f"The range {cells} of {path.name} must hold a row of names and then the data. "
            "Correct xls_range."
        )
    width = len(rows[0])
    return pd.DataFrame([[*row, *[""] * width][:width] for row in rows[1:]], columns=rows[0])

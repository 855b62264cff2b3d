"""The [data] table of a study file."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from irfmatch.data.assembly import assemble
from irfmatch.data.files.options import OPTION_NAMES, ReadOptions
from irfmatch.data.files.table import Table
from irfmatch.data.fred import fred_file
from irfmatch.data.merging import Merged
from irfmatch.errors import DataError
from irfmatch.study.section import FileName, Section

Method = Literal["mean", "last", "sum"]


class _Reading(Section):
    """The fields of `ReadOptions`, as TOML writes them."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = Field(default=None, ge=0)
    dates: str | tuple[str, ...] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    start: str | int | None = None
    missing: tuple[str | float, ...] | str | float = ()
    genuine: tuple[str | float, ...] | str | float = ()
    rename: dict[str, str] = Field(default_factory=dict)

    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in OPTION_NAMES})


class SourceSection(_Reading):
    """One of [[data.sources]]: a further file, with its own reading options."""

    file: FileName


class DataSection(_Reading):
    """Where a study's data are and what to make of them. The keys are those of `read_data`, and
    reading options at this level belong to `file`."""

    file: FileName | None = None
    sources: tuple[SourceSection, ...] = ()
    fred: tuple[str, ...] = ()
    fred_folder: FileName = "fred"
    sample: str | None = None
    frequency: Literal["monthly", "quarterly", "annual"] | None = None
    aggregate: Method | dict[str, Method] | None = None
    series: dict[str, str] = Field(default_factory=dict)

    @classmethod
    def of_files(cls, files: Sequence[Path], **keys: Any) -> "DataSection":
        """The section of a command line, whose reading options apply to each of the files."""
        reading = {name: keys.pop(name) for name in OPTION_NAMES if name in keys}
        sources = [SourceSection.model_construct(file=str(file), **reading) for file in files]
        return cls(sources=tuple(sources), **keys)


def build_data(
    section: DataSection,
    base_folder: str | os.PathLike[str],
    columns: Sequence[str] | None = None,
    *,
    ragged: Collection[str] = (),
) -> pd.DataFrame:
    """The `columns` over the sample, complete but for those in `ragged`.

    By default these are the section's `series`, or every column if it has none. An end of the
    sample that is left open moves in to where all the complete series have values.
    """
    tables = [Table(path, options) for path, options in _inputs(section, Path(base_folder))]
    if not tables:
        raise DataError('[data] names no data. Add file = "data.csv", or fred = ["GDPC1"].')
    merged = Merged(tables, section.frequency, section.aggregate)
    return assemble(merged, section.series, section.sample, columns, ragged)


def input_files(section: DataSection, base_folder: str | os.PathLike[str]) -> list[Path]:
    """Every file that `build_data` reads. A FRED series is downloaded if it is not there yet."""
    return list(dict.fromkeys(path for path, _ in _inputs(section, Path(base_folder))))


def _inputs(section: DataSection, base: Path) -> list[tuple[Path, ReadOptions]]:
    if section.file is None and section.read_options() != ReadOptions():
        raise DataError(
            "[data] has reading options but no file for them. Move them to the "
            "[[data.sources]] that they describe."
        )
    parts: list[DataSection | SourceSection] = [section, *section.sources]
    files = [(base / Path(p.file).expanduser(), p.read_options()) for p in parts if p.file]
    folder = base / Path(section.fred_folder).expanduser()
    return files + [(fred_file(series_id, folder), ReadOptions()) for series_id in section.fred]

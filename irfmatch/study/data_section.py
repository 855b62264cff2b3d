"""The [data] table of a study file."""

import os
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from pydantic import Field, create_model

from irfmatch.data.fred import fred_file
from irfmatch.data.options import OPTION_NAMES, OPTIONS, Frequency, Method, ReadOptions
from irfmatch.data.series.assembly import assemble
from irfmatch.data.series.table import Table
from irfmatch.errors import DataError
from irfmatch.study.section import FileName, Section

if TYPE_CHECKING:
    _Reading = Section
else:
    _KEYS = {one.name: (one.type, Field(default_factory=one.default_factory)) for one in OPTIONS}
    _Reading = create_model("_Reading", __base__=Section, __module__=__name__, **_KEYS)


class SourceSection(_Reading):
    """One of [[data.sources]]: a further file, with its own reading options."""

    file: FileName


class DataSection(_Reading):
    """Where a study's data are, and what to make of them.

    The keys are those of `read_data`. Reading options at this level belong to `file`.
    """

    file: FileName | None = None
    sources: tuple[SourceSection, ...] = ()
    fred: tuple[str, ...] = ()
    fred_folder: FileName = "fred"
    sample: str | None = None
    frequency: Frequency | None = None
    aggregate: Method | dict[str, Method] | None = None
    series: dict[str, str] = Field(default_factory=dict)

    @classmethod
    def of_files(cls, files: Sequence[Path], **keys: Any) -> "DataSection":
        """The section of a command line, whose reading options apply to each of the files."""
        return _CommandSection(files=tuple(map(str, files)), **keys)


class _CommandSection(DataSection):
    files: tuple[str, ...]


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
    frame, notices = read_section(section, base_folder, columns, ragged)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return frame


def read_section(
    section: DataSection,
    base_folder: str | os.PathLike[str],
    columns: Sequence[str] | None,
    ragged: Collection[str],
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The frame of `build_data`, and its warnings as text for a result."""
    tables = [Table(path, options) for path, options in _inputs(section, Path(base_folder))]
    if not tables:
        raise DataError('[data] names no data. Add file = "data.csv", or fred = ["GDPC1"].')
    keys = section.model_dump(include={"frequency", "aggregate", "series", "sample"})
    frame, notices = assemble(tables, columns=columns, ragged=ragged, **keys)
    if section.fred_folder != "fred" and not section.fred:
        notices += ("data.fred_folder has no effect: data.fred lists no series.",)
    # A result is shared with others, so it names the files as the study does.
    folder = f"{Path(base_folder).absolute()}{os.sep}"
    return frame, tuple(notice.replace(folder, "") for notice in notices)


def input_files(section: DataSection, base_folder: str | os.PathLike[str]) -> list[Path]:
    """Every file that `build_data` reads. A FRED series is downloaded if it is not there yet."""
    return list(dict.fromkeys(path for path, _ in _inputs(section, Path(base_folder))))


def _options(section: Section) -> ReadOptions:
    return ReadOptions(**{name: getattr(section, name) for name in OPTION_NAMES})


def _inputs(section: DataSection, base: Path) -> list[tuple[Path, ReadOptions]]:
    shared = _options(section)
    own = [section.file] if section.file else getattr(section, "files", [])
    if not own and shared != ReadOptions():
        raise DataError(
            "[data] has reading options but no file for them. Move them to the "
            "[[data.sources]] that they describe."
        )
    named = [(file, shared) for file in own] + [(s.file, _options(s)) for s in section.sources]
    files = [(base / Path(file).expanduser(), options) for file, options in named]
    folder = base / Path(section.fred_folder).expanduser()
    return files + [(fred_file(series_id, folder), ReadOptions()) for series_id in section.fred]

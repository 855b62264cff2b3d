"""result.json: a result as strict JSON, with its kind and a format number."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irfmatch.errors import StudyError
from irfmatch.version import __version__

FORMAT = 1
FILE_NAME = "result.json"
MAX_BYTES = 1_000_000_000


def encode(kind: str, parts: Mapping[str, Any]) -> str:
    """One line for each part, which keeps the file readable at its top, and small."""
    document = {"format": FORMAT, "kind": kind, "version": __version__, **parts}
    lines = (
        f" {json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False, ensure_ascii=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_document(file: Path) -> dict[str, Any]:
    """The JSON of a saved result, in a format that this version knows."""
    try:
        with file.open("rb") as stream:
            large = file.stat().st_size > MAX_BYTES or not file.is_file()
            document = None if large else json.loads(stream.read())
    except OSError as error:
        raise StudyError(
            f"Cannot read {file}: {error.strerror}. Name a folder that irfmatch wrote."
        ) from None
    except (ValueError, RecursionError) as error:
        raise StudyError(
            f"{file} is not valid JSON ({error}). Restore it, or run the study again."
        ) from None
    if large:
        raise StudyError(
            f"{file} is not a file of at most {MAX_BYTES // 10**6} MB, so it is not a saved result."
        )
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise StudyError(f"{file} has no format number, so irfmatch did not write it.")
    if document["format"] != FORMAT:
        raise StudyError(
            f"{file} has format {document['format']}, and this version reads format {FORMAT}. "
            "Upgrade irfmatch."
        )
    return document


# JSON has no tables, NaN or infinity. Each is an object with one key, which begins with $.
def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        index = [value.index.get_level_values(n).tolist() for n in range(value.index.nlevels)]
        table = {
            "index_names": list(value.index.names),
            "index": index,
            "columns_name": value.columns.name,
            "columns": value.columns.tolist(),
            "data": [value.iloc[:, n].tolist() for n in range(value.shape[1])],
        }
        return {"$table": _plain(table)}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": str(value)}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "items"):
        return {"$" * key.startswith("$") + key: _plain(item) for key, item in value.items()}
    return value


def restored(value: Any) -> Any:
    """A part of a document, with its tables and non-finite numbers as they were."""
    match value:
        case {"$number": text}:
            return float(text)
        case {"$table": table}:
            return _frame(restored(table))
        case dict():
            return {key.removeprefix("$"): restored(item) for key, item in value.items()}
        case list():
            return [restored(item) for item in value]
    return value


def _frame(table: dict[str, Any]) -> pd.DataFrame:
    index = pd.MultiIndex.from_arrays(table["index"], names=table["index_names"])
    frame = pd.DataFrame(dict(enumerate(table["data"])))
    frame.columns = pd.Index(table["columns"], name=table["columns_name"])
    if table["index_names"] != [None]:
        frame.index = index if index.nlevels > 1 else index.get_level_values(0)
    return frame


def rebuilt(kind: Any, parts: Mapping[str, Any]) -> Any:
    """The dataclass from the parts that bear its fields' names."""
    given = {field.name: parts[field.name] for field in fields(kind) if field.name in parts}
    return kind(**given | ({"warnings": tuple(given["warnings"])} if "warnings" in given else {}))

"""From a study file's bytes to validated settings."""

import re
import tomllib
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from irfcore.errors import suggestion
from irfcore.files import read_at_most
from irfcore.text import decode
from irfmatch.errors import StudyError
from irfmatch.study.schema import FORMAT, ParameterSection, StudyFile

MAX_BYTES = 5_000_000
_TYPOGRAPHIC_QUOTES = "\u201c\u201d\u2018\u2019"


def read_text(path: Path) -> str:
    """The file as UTF-8, or as UTF-16, with plain line ends."""
    try:
        raw = read_at_most(path, MAX_BYTES)
    except OSError as error:
        raise StudyError(f"Cannot read the study {path}: {error.strerror}.") from None
    if raw is None:
        raise StudyError(
            f"{path} is larger than {MAX_BYTES // 10**6} MB, the limit for a study. Put data and "
            "responses in files of their own."
        )
    text, _, bad_line, _ = decode(raw)
    if bad_line is not None:
        raise StudyError(f"{path}, line {bad_line}: this is not UTF-8. Save it as UTF-8.")
    return text


def read_tables(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise StudyError(f"{path} nests lists or tables too deeply to be a study.") from None
    except tomllib.TOMLDecodeError as error:
        raise StudyError(f"{path} is not valid TOML: {error}.{_toml_hint(text, error)}") from None
    except ValueError:
        raise StudyError(f"{path} has a number with too many digits. Shorten it.") from None
    if not tables:
        raise StudyError(f"{path} is empty. `irfmatch new DIR` writes a study to start from.")
    return tables


def _toml_hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if "\\" in line:
        remedy = "Write paths with / or put them in 'single quotes'."
    elif line.startswith("```"):
        remedy = "Delete the lines that begin with ```. They only mark an example in a text."
    elif "\u00a0" in line:
        remedy = "The line has a no-break space, as text from a web page does. Type it again."
    elif call := re.match(r"(stderr|corr)\b[^=]*?(?=\s*=)", line):
        remedy = f'Put such a name in quotes: "{call[0]}" = ...'
    elif any(quote in line for quote in _TYPOGRAPHIC_QUOTES):
        remedy = 'Use plain "quotes".'
    else:
        remedy = 'Text goes in "quotes", numbers look like 0.5, and each key appears once.'
    return f"\n    {line}\n{remedy}" if line else f" {remedy}"


def merge(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge tables key by key, and replace any other value.

    A table that names another identification scheme is replaced too, because its keys differ.
    """
    merged = dict(tables)
    for key, new in changes.items():
        old = merged.get(key)
        nested = isinstance(old, Mapping) and isinstance(new, Mapping)
        replaced = key == "shocks" or (key == "identification" and nested and "scheme" in new)
        merged[key] = merge(old, new) if nested and not replaced else new  # type: ignore[arg-type]
    return merged


def validate(tables: Mapping[str, Any], source: str) -> StudyFile:
    if isinstance(tables.get("format"), int) and tables["format"] != FORMAT:
        raise StudyError(
            f"{source} has format {tables['format']}, and this version reads format {FORMAT}. "
            "Upgrade irfmatch."
        )
    try:
        return StudyFile.model_validate(tables)
    except ValidationError as error:
        problems: dict[str, str] = {}
        for problem in error.errors():
            place, known = _locate(problem["loc"])
            problems.setdefault(place, _explain(problem, place, known))
        raise StudyError(f"{source}: " + "\n".join(problems.values())) from None


def _locate(location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted key of an error, less pydantic's names for union members, and its siblings."""
    kind: Any = StudyFile
    keys: list[str] = []
    known: list[str] = []
    for key in location:
        if isinstance(key, int):
            continue
        options = [kind, *typing.get_args(kind)]
        section = next((one for one in options if _is_section(one)), None)
        if typing.get_origin(kind) is dict:
            kind = typing.get_args(kind)[1]
        elif section is not None:
            known = list(section.model_fields)
            kind = section.model_fields[key].annotation if key in known else None
        else:
            break
        keys.append(key)
    return ".".join(keys), known


def _is_section(kind: Any) -> bool:
    return (
        typing.get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)
    )


def _misplaced(place: str, value: Any) -> str:
    """Where a key belongs, if not here. A forgotten heading leaves keys in the table above."""
    here, _, key = place.rpartition(".")
    homes = [
        f"[{name}]"
        for name, field in StudyFile.model_fields.items()
        for kind in typing.get_args(field.annotation) or [field.annotation]
        if kind and _is_section(kind) and key in kind.model_fields
        if typing.get_origin(field.annotation) is not dict
    ]
    if (
        isinstance(value, Mapping)
        and value
        and value.keys() <= ParameterSection.model_fields.keys()
    ):
        homes = ["[parameters]"]
    if f"[{here}]" in homes:
        return ""
    if key in StudyFile.model_fields and not homes and not isinstance(value, Mapping):
        return "It belongs at the top of the file, above every heading."
    return f"It belongs under {' or '.join(homes)}. Is that heading missing?" if homes else ""


def _explain(problem: Mapping[str, Any], place: str, known: list[str]) -> str:
    key = str(problem["loc"][-1]) if problem["loc"] else ""
    match problem["type"]:
        case "extra_forbidden" if "." in key:
            return f"There is no key '{key}'. Nest the tables, as in {{'var': {{'lags': 6}}}}."
        case "extra_forbidden":
            hint = _misplaced(place, problem["input"]) or suggestion(key, known)
            return f"There is no key {place}. {hint}"
        case "string_type" if hint := _misplaced(place, problem["input"]):
            return f"{place} should be text, not {problem['input']!r}. {hint}"
        case "model_type" if place.startswith("parameters."):
            return (
                f"{place} should be a table, not {problem['input']!r}. To estimate it, write {key} "
                "= { start = ..., lower = ..., upper = ... }. To fix it, put it under [model.set]."
            )
        case "dict_type" if place == f"targets.{key}":
            return (
                f"{place} should be a table, because [targets] holds several targets by name. "
                "Did you mean 'target'?"
            )
        case "missing":
            return f"The key {place} is missing. Add it."
        case "model_type" | "dict_type":
            keys = f" Write [{place}] with its keys below, or {{ key = value }}."
            return f"{place} should be a table, not {problem['input']!r}.{keys}"
        case "tuple_type":
            return f'{place} should be a list such as ["a", "b"], not {problem["input"]!r}.'
    reason = problem["msg"].removeprefix("Value error, ")
    return f"{place} is {problem['input']!r}. {reason}{'' if reason.endswith('?') else '.'}"

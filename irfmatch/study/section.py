"""The base of every table in a study file."""

import os
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo, field_validator

from irfcore.checks import limit_of
from irfcore.errors import suggestion


def _portable(path: str) -> str:
    if any(character < " " for character in path):
        raise ValueError(
            "Between double quotes, a backslash begins a special character, such as \\n for a new "
            "line. Write paths with / or put them in 'single quotes'"
        )
    return path.replace("\\", os.sep)


# A path, which may have been written on Windows.
FileName = Annotated[str, AfterValidator(_portable)]


def one_of(choices: Collection[str]) -> AfterValidator:
    """For a key whose choices the library defines."""

    def chosen(value: str) -> str:
        if value not in choices:
            raise ValueError(suggestion(value, choices).removesuffix("."))
        return value

    return AfterValidator(chosen)


class Section(BaseModel):
    """Immutable, and strict about keys, so that a typo is an error and not a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        kinds = list(_kinds(cls.model_fields[str(info.field_name)].annotation))
        if bool in kinds and str not in kinds and isinstance(value, str):
            raise ValueError("Write true or false, without quotes")
        # A section checks its own keys, and so names the very one.
        nested = any(isinstance(kind, type) and issubclass(kind, Section) for kind in kinds)
        truth = any(isinstance(one, bool) for one in ([value] if nested else _leaves(value)))
        if truth and bool not in kinds and Any not in kinds:
            raise ValueError("This key does not take true or false")
        return value

    @field_validator("*")
    @classmethod
    def _counts_have_limits(cls, value: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        most = limit_of(name) if int in _kinds(cls.model_fields[name].annotation) else None
        if most and any(isinstance(one, int) and one > most for one in _leaves(value)):
            raise ValueError(f'This count may not exceed {most:,}. See "Limits" in the manual')
        return value


def _kinds(annotation: Any) -> Iterator[Any]:
    if not get_args(annotation):
        yield annotation
    for part in get_args(annotation):
        yield from _kinds(part)


def _leaves(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.values())
    return list(value) if isinstance(value, list | tuple) else [value]

"""Where work is done, as opposed to what is computed."""

import os
from dataclasses import dataclass

from irfmatch.errors import check


@dataclass(frozen=True, kw_only=True)
class Resources:
    """None of these changes a number."""

    jobs: int | None = None
    checkpoint: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        check.jobs(self.jobs)

"""Where work is done, as opposed to what is computed."""

import os
from dataclasses import dataclass

from irfmatch.errors import check


@dataclass(frozen=True, kw_only=True)
class Resources:
    """The options that say where work is done. None of them changes a number.

    With a study's `plan`, chains resume from the folder below `checkpoint` that was made for that
    plan, and a changed study begins a new one.
    """

    jobs: int | None = None
    checkpoint: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    progress: bool = False
    plan: object = None

    def __post_init__(self) -> None:
        check.jobs(self.jobs)
        if self.checkpoint is not None:
            check.path("checkpoint", self.checkpoint)

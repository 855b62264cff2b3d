"""Which files of a folder we wrote, and which of those the user has edited since."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from irfmatch.errors import StudyError
from irfmatch.reports.document import FILE_NAME, read_document

_OPENING = b'{\n "format": '
_HEAD_LINES = 6  # of result.json, which hold its format, kind, version, files and hashes
_SAME_SAVE_SECONDS = 5


def sha256(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def listing(files: Mapping[str, bytes | str]) -> dict[str, Any]:
    """The parts of result.json that say what was written with it."""
    return {"files": sorted(files), "file_hashes": {k: sha256(files[k]) for k in sorted(files)}}


@dataclass(frozen=True)
class Earlier:
    """What a folder's result.json says. If it was cut short, `kind` and `files` may be None."""

    folder: Path
    kind: str | None = None
    files: list[str] | None = field(default_factory=list)
    hashes: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Earlier":
        file = folder / FILE_NAME
        if not file.exists():
            return cls(folder)
        try:
            document = {"kind": "", "files": []} | read_document(file)
        except StudyError:
            document = _surviving_head(file)
        kind, files, hashes = map(document.get, ("kind", "files", "file_hashes"))
        return cls(
            folder,
            None if kind is None else str(kind),
            list(map(str, files)) if isinstance(files, list) else None,
            hashes if isinstance(hashes, dict) else {},
        )

    def edited(self, names: Iterable[str]) -> list[str]:
        """Those of the folder's files that may not be as we wrote them."""
        return [name for name in names if not self._is_intact(self.folder / name)]

    def _is_intact(self, file: Path) -> bool:
        if file.name in self.hashes:
            return file_sha256(file) == self.hashes[file.name]
        # The first release kept no hashes, so only the clock can tell.
        saved = (self.folder / FILE_NAME).stat().st_mtime
        return self.files is not None and file.stat().st_mtime <= saved + _SAME_SAVE_SECONDS


def _surviving_head(file: Path) -> dict[str, Any]:
    """The whole lines at the top of a damaged result.json. Any other file has the kind ""."""
    lines = []
    with suppress(OSError), file.open("rb") as stream:
        lines = list(islice(iter(lambda: stream.readline(10**6), b""), _HEAD_LINES)) or [b""]
    opening = b"".join(lines).rstrip(b"\0")[: len(_OPENING)]
    if not lines or not _OPENING.startswith(opening):
        return {"kind": ""}
    head: dict[str, Any] = {}
    for line in lines:
        with suppress(ValueError, RecursionError):
            head |= json.loads(b"{" + line.rstrip(b",\n") + b"}")
    return head if head.get("format", 1) == 1 else {"kind": ""}

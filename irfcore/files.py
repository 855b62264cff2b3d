"""Reading files of a bounded size, and writing so that an interruption never leaves half of one."""

import os
import uuid
from itertools import islice
from pathlib import Path

_BLOCK = 1 << 18


def read_at_most(path: Path, limit: int) -> bytes | None:
    """The file's bytes, or None if there are more than `limit`."""
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > limit:
            return None
        # In blocks, because one read reserves all that it is allowed. A pipe has no size.
        content = b"".join(islice(iter(lambda: file.read(_BLOCK), b""), limit // _BLOCK + 1))
    return content if len(content) <= limit else None


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Replace the file at `path` with `content` (text as UTF-8), making its folder if need be.

    Readers see the old file or the new one, never a mixture. A symbolic link is followed.
    """
    target = Path(os.path.realpath(path))
    data = content.encode("utf-8") if isinstance(content, str) else content
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with scratch.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        scratch.unlink(missing_ok=True)

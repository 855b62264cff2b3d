"""From the bytes of a user's file to its text."""

import codecs
import re
from typing import NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class Decoded(NamedTuple):
    """`text` has Unix line ends. Bytes that the `encoding` does not allow became U+FFFD."""

    text: str
    encoding: str
    bad_line: int | None  # the first line with such bytes, or with bytes that are not UTF-8
    guessed: bool  # nothing names the encoding and it is not UTF-8, so it was read as cp1252


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    """A byte-order mark overrules `encoding`. Raises LookupError if there is no such encoding."""
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content[:400])
    bad_line = None
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError as error:
        bad_line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        text = content.decode(known or "cp1252", errors="replace")
    guessed = bad_line is not None and known is None
    return Decoded(re.sub("\r\n?", "\n", text), known or "utf-8", bad_line, guessed)


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None

"""Series by their FRED id: downloaded once, then read from a folder like any other file."""

import json
import os
import re
import threading
import time
from pathlib import Path

import pandas as pd

from irfcore.files import write_atomically
from irfmatch.data.cells.grid import MAX_BYTES
from irfmatch.errors import DataError

_API = "https://api.stlouisfed.org", "/fred/series/observations"
_DOWNLOAD = "https://fred.stlouisfed.org", "/graph/fredgraph.csv"
_TIMEOUT = 30
_ATTEMPTS = 4
_LONGEST_WAIT = 60
_PAUSE = 0.55  # seconds between requests: FRED allows two a second
_TURN = threading.Lock()


class _Passing(DataError):
    """A temporary failure, after which the download is tried again."""

    wait = 0


def fred_file(series_id: str, folder: Path) -> Path:
    """The file of a series, which is downloaded unless it is there.

    It never expires: FRED revises its data, and a study should not change between two runs.
    """
    if not re.fullmatch(r"[A-Za-z0-9_]{1,60}", series_id):
        raise DataError(
            f"{series_id!r} is not a FRED id. An id consists of letters and digits, like GDPC1."
        )
    series_id = series_id.upper()
    path = folder / f"{series_id}.csv"
    if not path.exists():
        try:
            rows = _download(series_id)
        except DataError as error:
            raise DataError(
                f"Cannot download {series_id} from FRED: {error} You can also save the series' "
                f"CSV file from FRED's site as {path}."
            ) from None
        lines = [f"observation_date,{series_id}", *map(",".join, rows), ""]
        try:
            write_atomically(path, "\n".join(lines))
        except OSError as error:
            raise DataError(
                f"Cannot save {path}: {error.strerror}. Set fred_folder to a folder that you can "
                "write to."
            ) from None
    return path


def _download(series_id: str) -> list[list[str]]:
    """(date, value) pairs, from the API if there is a key and else from the download link."""
    key = os.environ.get("FRED_API_KEY", "").strip()
    try:
        if key:
            query = {"series_id": series_id, "file_type": "json", "api_key": key}
            answer = json.loads(_get(*_API, query))
            rows = [[each["date"], each["value"]] for each in answer["observations"]]
            whole = answer.get("count", len(rows)) == len(rows)
        else:
            header, *rows = (
                line.split(",") for line in _get(*_DOWNLOAD, {"id": series_id}).split()
            )
            whole = header[1:] == [series_id]
        # Whatever is saved is trusted from then on, so an error page must never be.
        pd.to_datetime([date for date, _ in rows], format="%Y-%m-%d")
        if whole and [float(value) for _, value in rows if value not in ("", ".")]:
            return [[str(date), str(value)] for date, value in rows]
    except DataError as error:
        raise DataError(str(error).replace(key, "***") if key else str(error)) from None
    except (ValueError, KeyError, TypeError):
        pass
    raise DataError("the answer is not the whole series. Check the id.")


def _get(host: str, route: str, query: dict[str, str]) -> str:
    # The address comes from the environment alone, so a study file cannot send the key elsewhere.
    host = os.environ.get("IRFMATCH_FRED_URL", host).rstrip("/")
    if not host.startswith(("http://", "https://")):
        raise DataError("IRFMATCH_FRED_URL must begin with http:// or https://.")
    with _TURN:
        for attempt in range(1, _ATTEMPTS + 1):
            time.sleep(_PAUSE)
            try:
                return _ask(host, route, query)
            except _Passing as failure:
                if attempt == _ATTEMPTS or failure.wait > _LONGEST_WAIT:
                    message = f"{failure} That was attempt {attempt}. Try again later."
                    break
                time.sleep(max(failure.wait, _PAUSE * (2**attempt - 1)))
    raise DataError(message)


def _ask(host: str, route: str, query: dict[str, str]) -> str:
    import requests
    from urllib3.exceptions import HTTPError

    try:
        with requests.get(host + route, query, timeout=_TIMEOUT, stream=True) as answer:
            content = b""
            for block in answer.iter_content(1 << 20):
                if len(content := content + block) > MAX_BYTES:
                    raise DataError("the answer is too long to be a series.")
    except requests.exceptions.ChunkedEncodingError:
        raise _Passing("the answer was cut short.") from None
    except (OSError, HTTPError) as error:  # Its text holds the address, and so the key.
        raise _Passing(f"no answer from {host} ({type(error).__name__}).") from None
    if answer.ok:
        return content.decode("utf-8-sig")
    detail = re.search(rb'"error_message"\s*:\s*"([ -!#-~]{1,300})"', content[:2000])
    reason = detail[1].decode().rstrip(".") if detail else answer.reason
    refusal = f"{host} answered {answer.status_code} ({reason})."
    if answer.status_code in (408, 429, 500, 502, 503, 504):
        failure, wait = _Passing(refusal), answer.headers.get("Retry-After", "")
        failure.wait = int(wait[:9]) if wait.isdecimal() else 0
        raise failure
    if "api_key" in query:
        raise DataError(f"{refusal} Check the id, and the key in FRED_API_KEY.")
    if answer.status_code in (401, 403):
        raise DataError(
            f"{refusal} FRED may refuse downloads without a key. Get a free one from its site, "
            "and put it in the environment variable FRED_API_KEY."
        )
    raise DataError(f"{refusal} Check the id.")

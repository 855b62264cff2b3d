"""Series by their FRED id: downloaded once, then read from a folder like any other file."""

import json
import os
import re
from pathlib import Path

import pandas as pd

from irfcore.files import write_atomically
from irfmatch.data.files.grid import MAX_BYTES
from irfmatch.errors import DataError
from irfmatch.version import __version__

_API = "https://api.stlouisfed.org", "/fred/series/observations"
_DOWNLOAD = "https://fred.stlouisfed.org", "/graph/fredgraph.csv"
_TIMEOUT = 60


def fred_file(series_id: str, folder: Path) -> Path:
    """The file of a series, downloaded unless it is there. It never expires: FRED revises its
    data, and a study should not change between two runs."""
    if not re.fullmatch(r"[A-Za-z0-9_]{1,60}", series_id):
        raise DataError(f"{series_id!r} is not a FRED id, which is letters and digits, like GDPC1.")
    series_id = series_id.upper()
    path = folder / f"{series_id}.csv"
    if not path.exists():
        try:
            rows = _download(series_id)
        except DataError as error:
            raise DataError(
                f"Cannot download {series_id} from FRED: {error} Check the id and the connection, "
                f"or save the series' CSV file from FRED's site as {path}."
            ) from None
        lines = [f"observation_date,{series_id}", *map(",".join, rows), ""]
        try:
            write_atomically(path, "\n".join(lines))
        except OSError as error:
            raise DataError(f"Cannot save {path}: {error.strerror}. Set fred_folder.") from None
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
    raise DataError("the answer is not the whole series.")


def _get(host: str, route: str, query: dict[str, str]) -> str:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.parse import urlencode
    from urllib.request import Request, urlopen

    # The address comes from the environment alone, so a study file cannot send the key elsewhere.
    host = os.environ.get("IRFMATCH_FRED_URL", host).rstrip("/")
    if not host.startswith(("http://", "https://")):
        raise DataError("IRFMATCH_FRED_URL must begin with http:// or https://.")
    headers = {"User-Agent": f"irfmatch/{__version__}"}
    try:
        request = Request(f"{host}{route}?{urlencode(query)}", headers=headers)
        with urlopen(request, timeout=_TIMEOUT) as answer:
            content = answer.read(MAX_BYTES)
            if answer.length or len(content) == MAX_BYTES:
                raise DataError("the answer was cut short.")
    except HTTPError as error:
        with error:
            detail = re.search(rb'"error_message"\s*:\s*"([ -!#-~]{1,300})"', error.read(2000))
        reason = detail[1].decode().rstrip(".") if detail else error.reason
        raise DataError(f"{host} answered {error.code} ({reason}).") from None
    except (OSError, HTTPException) as error:
        raise DataError(f"no answer from {host} ({getattr(error, 'reason', error)}).") from None
    return str(content.decode("utf-8-sig"))

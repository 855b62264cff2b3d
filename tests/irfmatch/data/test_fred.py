"""Downloads, from a loopback server that answers as FRED is described to."""

import json
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from irfmatch.data import fred, read_data
from irfmatch.errors import DataError
from irfmatch.study.data_section import DataSection, build_data, input_files

CSV = "observation_date,GDPC1\n1959-01-01,\n1959-04-01,2.5\n1959-07-01,3\n"
OBSERVATIONS = [("1959-01-01", "."), ("1959-04-01", "2.5"), ("1959-07-01", "3")]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.requests.append((address.path, dict(parse_qsl(address.query))))
        status, body, promised = (self.server.first or [self.server.answer]).pop(0)
        if status:
            self.send_response(status)
            self.send_header("Content-Length", str(len(body) + promised))
            self.send_header("Retry-After", self.server.retry_after)
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.answer = [], (200, CSV, 0)
        running.first, running.retry_after = [], "0"
        # Waits are recorded among the requests, not spent.
        running.waits = waits = Counter()
        clock = SimpleNamespace(sleep=lambda s: waits.update({len(running.requests): s}))
        monkeypatch.setattr(fred, "time", clock)
        monkeypatch.setenv("IRFMATCH_FRED_URL", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("FRED_API_KEY", raising=False)
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.mark.parametrize("header", ["observation_date", "DATE"])
def test_a_series_is_downloaded_once(server, tmp_path, header):
    server.answer = (200, CSV.replace("observation_date", header), 0)
    section = DataSection(fred=["gdpc1"], series={"y": "2*GDPC1"})
    assert input_files(section, tmp_path) == [tmp_path / "fred" / "GDPC1.csv"]
    assert build_data(section, tmp_path)["y"].rename(str).to_dict() == {"1959Q2": 5, "1959Q3": 6}
    assert server.requests == [("/graph/fredgraph.csv", {"id": "GDPC1"})]


def test_with_a_key_the_api_is_used(server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", "madeup")
    rows = [{"date": date, "value": value} for date, value in OBSERVATIONS]
    server.answer = (200, json.dumps({"count": 4, "observations": rows}), 0)
    with pytest.raises(DataError, match="not the whole series"):
        read_data(fred=["GDPC1"])
    server.answer = (400, json.dumps({"error_message": "The key madeup is not registered."}), 0)
    with pytest.raises(DataError, match=r"400 \(The key \*\*\* is not registered"):
        read_data(fred=["GDPC1"])
    server.answer = (200, json.dumps({"count": 3, "observations": rows}), 0)
    assert read_data(fred=["GDPC1"], ragged=())["GDPC1"].tolist() == [2.5, 3]
    query = {"series_id": "GDPC1", "file_type": "json", "api_key": "madeup"}
    assert server.requests[-1] == ("/fred/series/observations", query)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((404, "", 0), "answered 404"),
        ((429, "", 0), "Too Many Requests"),
        ((200, "<html>Down for maintenance</html>", 0), "not the whole series"),
        ((200, "", 0), "not the whole series"),
        ((200, CSV.replace("GDPC1", "GDP"), 0), "not the whole series"),
        ((200, CSV, 10), "cut short"),
        ((None, "", 0), "no answer"),
    ],
)
def test_a_failed_download_saves_nothing(server, tmp_path, answer, message):
    server.answer = answer
    with pytest.raises(DataError, match=f"Cannot download GDPC1.*{message}.*GDPC1.csv"):
        read_data(fred=["GDPC1"])
    assert not list(tmp_path.iterdir())


def test_an_id_is_not_a_path(server):
    with pytest.raises(DataError, match="not a FRED id"):
        read_data(fred=["data/GDPC1.csv"])
    assert not server.requests


def test_passing_failures_are_tried_again_at_freds_pace(server):
    server.first, server.retry_after = [(429, "", 0), (None, "", 0), (200, CSV, 10)], "7"
    assert read_data(fred=["GDPC1"], ragged=())["GDPC1"].tolist() == [2.5, 3]
    waits = [server.waits[request] for request in range(len(server.requests))]
    assert len(waits) == 4 and min(waits) >= 0.5 and waits[1] >= 7 and waits[3] > waits[2]


@pytest.mark.parametrize(
    ("status", "retry_after", "attempts"), [(503, "soon", 4), (429, "3600", 1), (404, "0", 1)]
)
def test_attempts_end(server, status, retry_after, attempts):
    server.answer, server.retry_after = (status, "", 0), retry_after
    with pytest.raises(DataError, match=f"answered {status}"):
        read_data(fred=["GDPC1"])
    assert len(server.requests) == attempts


@pytest.mark.parametrize("key", ["", "madeup"])
def test_a_refusal_names_the_key_but_does_not_show_it(server, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    server.answer = (403, "", 0)
    with pytest.raises(DataError, match="403.*FRED_API_KEY") as caught:
        read_data(fred=["GDPC1"])
    assert len(server.requests) == 1 and "madeup" not in str(caught.value)

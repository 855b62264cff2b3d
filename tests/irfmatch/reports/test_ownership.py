"""Saving replaces only what irfmatch wrote, and a command checks that before its work."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import irfmatch
from irfmatch.cli.main import cli
from irfmatch.reports.planned import planned_files
from tests.irfmatch.study.trials import write_inputs
from tests.support import ROOT

RELEASED = ROOT / "tests" / "compatibility" / "format1" / "fit"
STUDY = """
data.file = "data.csv"
var = { variables = ["y", "z"], lags = 1, identification = { shocks = { e = "y" } } }
target = { horizon = 4, draws = 12 }
model.file = "model.mod"
match = { starts = 1, interval = "sandwich" }
montecarlo = { replications = 2, draws = 4 }
[variants.likelihood.likelihood]
draws = 8
warmup = 4
"""
COMMANDS = {
    "fit": "run .",
    "likelihood": "run . --variant likelihood",
    "var": "var data.csv --lags 1 --draws 4 --shock e=y --horizon 3",
    "var accuracy": "montecarlo . --quiet",
    "estimator accuracy": "montecarlo . --estimator --quiet",
}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(write_inputs(tmp_path))
    Path("study.toml").write_text(STUDY, encoding="utf-8")
    Path("out").mkdir()
    monkeypatch.setattr("irfmatch.figures.style.render", lambda *_: b"figure")  # It is slow.


@pytest.fixture
def fit():
    return irfmatch.load_result(RELEASED)


def run(line):
    return CliRunner().invoke(cli, [*line.split(), "--jobs", "1"])


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("kind", COMMANDS)
def test_each_file_that_a_command_writes_is_checked_beforehand(kind):
    assert run(f"{COMMANDS[kind]} --out out").exit_code == 0
    written = json.loads(Path("out/result.json").read_bytes())["files"]
    assert set(written) <= set(planned_files(kind, ["e"], ["png"]))
    Path("mine").mkdir()
    Path("mine", written[-1]).write_text("mine", encoding="utf-8")
    before, refused = contents(), run(f"{COMMANDS[kind]} --out mine")
    assert f"holds {written[-1]}, which no result there lists" in refused.stderr
    assert contents() == before


def test_an_input_is_never_replaced():
    shutil.copy("data.csv", "overview.csv")
    assert "would replace the data" in run("montecarlo . --data overview.csv --out .").stderr
    study = irfmatch.load_study(".")
    study.run(jobs=1).save("out")
    again = study.with_changes({"published": {"file": "out/estimates.csv"}}).run(jobs=1)
    with pytest.raises(irfmatch.IrfmatchError, match="would replace the data"):
        again.save("out")


def test_save_refuses_a_users_file_and_a_link(fit):
    Path("out/responses.csv").write_text("mine", encoding="utf-8")
    Path("out/report.html").symlink_to("absent.html")
    with pytest.raises(irfmatch.IrfmatchError, match="responses.csv, report.html"):
        fit.save("out")
    assert sorted(os.listdir("out")) == ["report.html", "responses.csv"]  # noqa: PTH208


def test_each_edit_of_our_files_is_kept(fit):
    fit.save("out")
    for number in (1, 2):
        Path("out/estimates.tex").write_text(f"edit {number}", encoding="utf-8")
        with pytest.warns(UserWarning, match=f"kept-{number}/: estimates.tex"):
            fit.save("out")
    fit.save("out")
    assert list(map(contents, sorted(Path("out").glob("kept-*")))) == [
        {Path(f"out/kept-{number}/estimates.tex"): f"edit {number}".encode()} for number in (1, 2)
    ]


@pytest.mark.parametrize("seconds_later", [0, 3600])
def test_a_folder_of_the_first_release_is_used_again(fit, seconds_later, recwarn):
    folder = shutil.copytree(RELEASED, Path("old"))
    os.utime(folder / "result.json", (1e9, 1e9))
    os.utime(folder / "estimates.csv", (1e9, 1e9 + seconds_later))
    assert irfmatch.load_result(fit.save(folder)).summary() == fit.summary()
    assert (folder / "kept-1" / "estimates.csv").exists() == bool(seconds_later)


@pytest.mark.filterwarnings("ignore:These files")
@pytest.mark.parametrize("length", [0, 7, 90, 400, 2000])
def test_after_a_truncated_record_no_stale_file_remains(fit, length):
    fit.save("out", formats=["svg"])
    Path("out/notes.txt").write_text("mine", encoding="utf-8")
    os.truncate("out/result.json", length)
    fit.save("out")
    listed = json.loads(Path("out/result.json").read_bytes())["files"]
    assert {path.name for path in Path("out").glob("*.*")} == {*listed, "result.json", "notes.txt"}


def test_someone_elses_result_json_stays(fit):
    Path("out/result.json").write_text("[1, 2", encoding="utf-8")
    with pytest.raises(irfmatch.IrfmatchError, match="is not from `irfmatch run`"):
        fit.save("out")


@pytest.mark.parametrize("mistake", ["--interval sandwhich", "--true rho=7", "--lags 50"])
def test_a_restart_that_is_refused_deletes_nothing(mistake):
    line = "montecarlo . --estimator --quiet --out out"
    assert run(line).exit_code == 0
    before = contents()
    assert run(f"{line} --restart {mistake}").exit_code == 1
    assert contents() == before
    assert "start again, add --restart" in run(f"{line} --seed 1").stderr
    assert run(f"{line} --seed 1 --restart").exit_code == 0
    assert not list(Path().rglob("*.old"))


def test_a_clash_that_arises_during_the_work_loses_neither_side(monkeypatch):
    original = irfmatch.Study.run

    def run_and_meddle(study, **options):
        Path("out/estimates.csv").write_text("mine", encoding="utf-8")
        return original(study, **options)

    monkeypatch.setattr(irfmatch.Study, "run", run_and_meddle)
    assert run("run . --out out").exit_code == 1
    assert Path("out/estimates.csv").read_text(encoding="utf-8") == "mine"
    assert irfmatch.load_result(next(Path("out").glob("unsaved-*"))).free == ("rho", "size")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_the_result_is_saved_when_nothing_can_be_printed():
    line = [sys.executable, "-m", "irfmatch", "run", ".", "--out", "out", "--jobs", "1"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.stderr.endswith(
        "No space left on device. Free some disk space, or write the output elsewhere.\n"
    )
    assert irfmatch.load_result("out").free == ("rho", "size")

"""Each script behind a published figure runs to its end, at a tiny size.

tests/irfmatch/test_acel_paper.py does the same for reproduce_acel.py.
"""

import runpy
import shutil
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

from tests.support import ROOT


@pytest.fixture
def run(monkeypatch, tmp_path, capsys):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    monkeypatch.chdir(tmp_path)
    # Rendering the figures would take most of the time.
    monkeypatch.setattr(Figure, "savefig", lambda *arguments, **options: None)

    def run_script(command):
        name, *arguments = command.split()
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        try:
            runpy.run_path(str(ROOT / "scripts" / name), run_name="__main__")
        except SystemExit as stop:
            assert not stop.code
        return capsys.readouterr().out

    return run_script


def test_band_coverage(run):
    printed = run("band_coverage.py --replications 2 --draws 20 --jobs 1")
    assert "| instrument, block | symmetric |" in printed


def test_target_coverage(run):
    rows = run("target_coverage.py --replications 1 --jobs 1").splitlines()[2:]
    assert len(rows) == 7 and all(row.endswith("| 0 |") for row in rows)


def test_design_bias(run):
    header, *rows = run("design_bias.py nk --rows 2000 --samples 2").strip().splitlines()[4:]
    assert header.split()[-2:] == ["simulated", "its_error"] and len(rows) == 7


def test_interval_coverage(run):
    printed = run("interval_coverage.py nk --replications 2 --jobs 1 --out out")
    assert "The 5% test of fit rejects" in printed
    assert pd.read_csv("out/nk/coverage.csv")["method"].nunique() == 8


@pytest.mark.parametrize(
    ("part", "table"),
    [
        ("variances", "variance_tables"),
        ("posteriors", "posteriors"),
        ("recession", "projection"),
        ("policy", "simple_rules"),
        ("matching", "acel_and_edo"),
    ],
)
def test_reproduce_edo(run, part, table):
    run(f"reproduce_edo.py {part} --quick --draws 0 --grid 3 --jobs 1 --out out")
    assert len(pd.read_csv(f"out/{table}.csv"))


@pytest.mark.parametrize(
    "group",
    [
        "bands",
        "targets",
        "solver",
        "python_solvers",
        "large_model",
        "likelihood",
        "commands",
        "montecarlo_studies",
        "steady_state_file",
        "growth",
    ],
)
def test_benchmark(run, group):
    *rows, last = run(f"benchmark.py --quick --here {group}").splitlines()
    assert rows
    assert "peak memory" in last


@pytest.mark.skipif(
    not all(map(shutil.which, ["octave-cli", "dynare-preprocessor"])), reason="needs Dynare"
)
def test_compare_with_dynare(run, tmp_path):
    (tmp_path / "decay.mod").write_text(
        "var y; varexo e; model; y = 0.5*y(-1) + e; end; shocks; var e = 1; end;\n"
    )
    assert run("compare_with_dynare.py .").endswith("agrees: 1\n")


def test_equality_test(run):
    printed = run("equality_test.py --replications 1 --jobs 1")
    assert printed.count("(1 samples, 0 without a test)") == 6


def test_match_hank(run):
    pytest.importorskip("sequence_jacobian")
    assert "one-asset HANK matched to 58" in run("match_hank.py --refits 2 --jobs 1 --out out")
    assert pd.read_csv("out/estimates.csv")["note"].isna().all()  # no bound binds

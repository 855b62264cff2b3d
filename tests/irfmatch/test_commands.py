import io
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

from irfmatch.cli.main import cli
from tests.irfmatch.cases import AR1


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ar.mod").write_text(AR1, encoding="utf-8")


def run(line):
    return CliRunner().invoke(cli, line.split())


def test_a_new_study_runs_at_once_with_every_flag(tmp_path):
    assert run("new mine").exit_code == 0
    data = pd.read_csv("mine/nk_simulated.csv")
    data.assign(interest_rate=2 * data["interest_rate"]).to_csv("other.csv", index=False)
    done = run(
        "run mine/study.toml --out out --draws 50 --seed 3 --jobs 1 --data other.csv "
        "--sample 1980Q1:2019Q4 --set habit=0.7 --format svg"
    )
    assert done.exit_code == 0, done.output
    estimates = pd.read_csv("out/estimates.csv", index_col="parameter")
    assert "habit" not in estimates.index
    assert estimates.loc["sigma_monetary", "estimate"] == pytest.approx(1, abs=0.15)
    assert "95% intervals: simulated" in done.stdout
    assert "1980Q1:2019Q4" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out" / "responses_monetary.svg").exists()


def test_irf_prints_long_csv():
    table = pd.read_csv(io.StringIO(run("irf ar.mod --horizon 3 --set rho=0.5").stdout))
    assert list(table) == ["shock", "variable", "horizon", "value"]
    assert table["value"].tolist() == pytest.approx([1, 0.5, 0.25, 2, 1, 0.5])


def test_check_reports_and_sets_the_status():
    good, bad = run("check ar.mod"), run("check ar.mod --set rho=2")
    assert (good.exit_code, bad.exit_code) == (0, 1)
    assert "spare" in good.stdout
    assert "root" in bad.output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run acle", "Did you mean 'acel'"),
        ("run nk --set kapa=1", "Did you mean 'kappa'"),
        ("run nk --set kappa", "NAME=VALUE"),
        ("run nk --set kappa=x", "not a valid float"),
        ("run nk --set phi_pi=0.1", "root"),
        ("run nk --draws 0", "need standard errors"),
        ("run nk --data absent.csv", "absent.csv"),
        ("run nk --sample 1900Q1:1901Q1", "1900Q1"),
        ("run nk --out ar.mod/x", "is a file"),
        ("run nk --interval boot", "Did you mean 'bootstrap'"),
        ("run acel-published --sample 1960Q1:1990Q1", "has no [data]"),
        ("run ar.mod", "nothing to"),
        ("irf absent.mod", "absent.mod"),
        ("new x --from acle", "Did you mean 'acel'"),
    ],
)
def test_an_error_is_one_message_and_leaves_nothing(line, message, tmp_path):
    done = run(line)
    assert done.exit_code != 0
    assert message in done.stderr
    assert "unexpectedly" not in done.stderr
    assert not done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["ar.mod"]


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_every_command_takes_the_short_flag_for_help():
    for name in cli.list_commands(None):
        assert "-h, --help" in run(f"{name} -h").stdout


def test_importing_and_asking_for_help_load_no_numerical_library():
    done = python(
        "import sys, irfmatch.cli.main as m; m.cli(['--help'], standalone_mode=False);"
        "print(sorted({'numpy', 'pandas', 'numba', 'matplotlib'} & set(sys.modules)))"
    )
    assert "montecarlo" in done.stdout
    assert done.stdout.splitlines()[-1] == "[]"


def test_another_package_of_the_same_name_is_named(tmp_path):
    (tmp_path / "dsge.py").write_text("", encoding="utf-8")
    message = python("import irfmatch; irfmatch.load_model").stderr.splitlines()[-1]
    assert "dsge.py" in message
    assert "virtual environment" in message


def test_a_run_does_not_replace_its_own_target(tmp_path):
    (tmp_path / "responses.csv").write_text(run("irf ar.mod").stdout, encoding="utf-8")
    study = 'model.file = "ar.mod"\ntarget.file = "responses.csv"\nmatch.free = ["rho"]'
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    assert "would replace the data" in run("run study.toml --out .").stderr

import io
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings, strategies as st

import irfmatch
from irfmatch.cli.main import cli
from irfmatch.reports.tex_names import safe_mathematics
from tests.irfmatch.cases import AR1, noisy_table
from tests.irfmatch.study.trials import write_inputs

FORMAT1 = Path(__file__).parents[2] / "compatibility" / "format1"
TARGET = irfmatch.Responses.from_frame(noisy_table())
GOOD = [
    r"{\rho_{a}}",
    r"\bar\pi^*",
    r"\frac{\bar K}{\bar Y}",
    "S''",
    r"\text{a b}_x_y",
    r"\left(a\right)",
]
GOOD += [r"{\hat{y}_t}^2", r"\%\ x", r"\mathbb{E}_t", r"{\hat y_t}_1", r"[a]"]
BAD = [r"\input{x}", r"\write18{ls}", r"^^5cinput", "a & b", r"a \\ b", "a%", "a}", "{a", "a_"]
BAD += [
    r"\csname input\endcsname",
    r"\)\end{tabular}",
    "#1",
    "\u03c1",
    r"\frac{a}",
    "{" * 150,
    "a\\",
]
STUDY = """
[target]
file = "target.csv"
[model]
file = "model.mod"
[derived]
twice = "2*rho"
[counterfactuals.weak]
set.link = 0.1
[variants.fixed]
model.set.size = 2
[variants.broken]
match.variables = ["nothing"]
"""


@cache
def fits():
    named = r"parameters rho $\rho_y$ (long_name='persistence') size $\input{x}$ spare"
    model = irfmatch.parse_model(AR1.replace("parameters rho size spare", named))
    both = irfmatch.match(model, TARGET, ["rho", "size"], derived={"tiny": "rho/1000"})
    return {"both & 1%": both, "one": irfmatch.match(model, TARGET, {"rho": (0, 0.5)})}


def test_the_text_has_errors_below_the_estimates_with_the_same_digits():
    rows = fits()["both & 1%"].estimates
    lines = [line.split() for line in irfmatch.estimates_table(fits()).summary().splitlines()[3:9]]
    assert lines[0] == ["rho", f"{rows['estimate']['rho']:.3f}", "0.500*"]
    assert lines[1][0] == f"({rows['std_error']['rho']:.3f})"
    assert (lines[2][2], lines[3][1]) == ("1.000", "fixed")
    assert lines[4:] == [["tiny", f"{rows.iloc[2, 0]:.5f}"], [f"({rows.iloc[2, 1]:.5f})"]]


def test_the_command_reads_new_and_old_folders_and_loses_no_digits(tmp_path):
    fit = fits()["both & 1%"]
    folders = [f"mine={fit.save(tmp_path)}", str(FORMAT1 / "fit"), str(FORMAT1 / "posterior")]
    done = CliRunner().invoke(cli, ["table", *folders, "--format", "csv", "--level", "0.68"])
    table = pd.read_csv(io.StringIO(done.stdout), index_col="parameter")
    assert table["mine lower"]["rho"] == pytest.approx(fit.intervals(0.68)["lower"]["rho"], 1e-14)
    assert table.loc["rho", ["fit upper", "posterior upper"]].notna().all()
    assert "Persistence (rho) is estimated at" in (tmp_path / "report.html").read_text("utf-8")
    refused = CliRunner().invoke(cli, ["table", str(FORMAT1 / "montecarlo")])
    assert "no estimates for a table" in refused.output


@pytest.mark.parametrize("name", BAD)
def test_a_tex_name_that_is_more_than_symbols_is_refused(name):
    assert safe_mathematics(name) is None


PIECES = [r"\hat", r"\frac", r"\beta", r"\text", r"\left", r"\sqrt", r"\ ", *"{{}}__^'ab([ "]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    names = [safe_mathematics(name) for name in GOOD]
    assert all(names)

    @settings(max_examples=200, derandomize=True, database=None, deadline=None)
    @given(st.lists(st.sampled_from(PIECES), max_size=8))
    def collect(pieces):
        names.append(safe_mathematics("".join(pieces)))

    collect()
    tables = [irfmatch.estimates_table(fits(), intervals=flag) for flag in (False, True)]
    body = [*map(irfmatch.to_latex, tables), *(f"${name}$" for name in names if name)]
    assert r"$\rho_{y}$ &" in body[0]
    assert "\nsize &" in body[0]
    assert any("TeX names of size" in text for text in tables[0].warnings)
    opening = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text("\n\n".join([opening, *body, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "t"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]


def test_all_variants_are_saved_although_one_fails(tmp_path):
    (write_inputs(tmp_path) / "study.toml").write_text(STUDY, "utf-8")
    out = tmp_path / "out"
    done = CliRunner().invoke(cli, ["run", str(tmp_path), "--all-variants", "--out", str(out)])
    assert done.exit_code == 1
    assert "These runs failed, for the reasons above: broken." in done.output
    table = pd.read_csv(out / "table.csv", index_col="parameter")
    assert table["fixed estimate"]["size"] == 2
    assert table["base estimate"]["twice"] == pytest.approx(2 * table["base estimate"]["rho"])
    changed = pd.read_csv(out / "base" / "counterfactuals.csv").query("variable == 'z'")
    assert changed["weak"].tolist() == pytest.approx((changed["model"] / 5).tolist())
    assert (out / "table.txt").read_text("utf-8") == done.stdout

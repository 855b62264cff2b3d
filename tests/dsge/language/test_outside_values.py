"""Values from data files and from MATLAB code. Dynare is the judge of the code."""

import shutil

import numpy as np
import pytest
from scipy.io import savemat

from dsge import ModelError, load_model
from tests.dsge.language.support import BASE
from tests.dynare import dynare_responses

needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")


def load(folder, statements, **options):
    (folder / "m.mod").write_text(BASE + statements)
    return load_model(folder / "m.mod", **options)


def matched(values):
    return f"matched_irfs; var y; varexo e; periods 2:3; values ({values}); end;\n"


@pytest.mark.parametrize(
    "statements",
    [
        "load('t.mat', 'irfs');\n" + matched("irfs(2:3, 2)"),
        "s = load('t');\nv = s.irfs(2:end, :)';\n" + matched("v(2, :)"),
        "t = importdata('t.csv');\nv = 1./t.data(2:3);\n" + matched("1/v"),
        "load t\nirfs(:, [1 2]) = irfs(:, [2 1])./4;\n" + matched("4*irfs(2:3)"),
    ],
)
def test_targets_from_files(tmp_path, statements):
    savemat(tmp_path / "t.mat", {"irfs": [[0, 1], [0, 0.8], [0, 0.64]]})
    (tmp_path / "t.csv").write_text("y\n1\n0.8\n0.64\n")
    source = load(tmp_path, statements).source
    assert [point.value for point in source.matched_responses] == pytest.approx([0.8, 0.64])
    assert [path.stem for path in source.files] == ["t"]


def test_the_text_changes_with_the_data_and_not_with_the_folder(tmp_path):
    texts = []
    for folder, persistence in zip("abc", (0.7, 0.7, 0.8), strict=True):
        (tmp_path / folder).mkdir()
        savemat(tmp_path / folder / "c.mat", {"persistence": persistence})
        model = load(tmp_path / folder, "load c;\nset_param_value('rho', persistence);")
        assert model.value("rho") == persistence
        texts.append(model.source.text)
    assert texts[0] == texts[1] != texts[2]


def test_load_leaves_a_parameter_alone_and_says_so(tmp_path):
    savemat(tmp_path / "c.mat", {"rho": 0.9})
    model = load(tmp_path, "load c")
    assert model.value("rho") == 0.5
    assert "loaded file sets rho" in model.notices[0]


def test_load_params_and_steady_state(tmp_path):
    (tmp_path / "saved.txt").write_text("rho 0.25\ny 2e0\nother 1\n")
    model = load(tmp_path, "load_params_and_steady_state('saved.txt');")
    assert (model.value("rho"), float(model.source.initial_values[0].value)) == (0.25, 2)
    assert "values for other" in model.notices[0]


def test_code_between_a_look_and_the_estimation(tmp_path):
    start, end = "stoch_simul(order=1);\nmy_plots;\n", "\nestimation;"
    model = load(tmp_path, f"{start}set_param_value('rho', 0.7){end}", command=1)
    assert model.value("rho") == 0.7
    assert "'my_plots' is MATLAB code" in " ".join(model.notices)
    with pytest.raises(ModelError, match="--octave"):
        load(tmp_path, f"{start}M_.params(1) = 0.7;{end}", command=1)


CODE = """varexo u;
var z;
parameters a b c;
model; z = a*z(-1) + b*u + c*e; end;
global shift
shift = 0.1; p.start = 0.3;
calibrate;
a = root;
start = p.start;
b = twice(start) + a;
names = {'c', 'scale'};
for i = 1:2
  set_param_value(names{i}, i + b);
end
if c > 100
  shocks; var e = 9; end;
else
  rho = rho + c/10;
  size_e = 2;
  shocks; var e; stderr size_e; var u = 1; corr e, u = 0.5; end;
  size_e = 3;
end
verbatim;
M_.Sigma_e(2, 2) = 4*M_.Sigma_e(2, 2);
end;
for i = 1:3
  M_.params(2) = M_.params(2)*size_e;
  stoch_simul(order=1, irf=8, nograph);
"""


def write_helpers(folder):
    (folder / "calibrate.m").write_text("root = fzero(@(x) x^3 - get_param_by_name('rho')/4, 0.6);")
    (folder / "twice.m").write_text("function y = twice(x)\nglobal shift\ny = 2*x + shift;\n")


@needs_octave
def test_octave_runs_scripts_loops_and_helpers(tmp_path):
    write_helpers(tmp_path)
    model = load(tmp_path, CODE + "end\n", octave=True)
    expected = {"rho": 0.72, "scale": 9.6, "a": 0.5, "b": 1.2, "c": 2.2}
    assert dict(model.parameters) == pytest.approx(expected, rel=1e-6)
    moments = [model.value(name) for name in ("stderr(e)", "stderr(u)", "corr(e,u)")]
    assert moments == pytest.approx([2, 2, 0.25])
    assert {path.name for path in model.source.files} == {"calibrate.m", "twice.m"}


@needs_octave
def test_the_same_code_gives_dynares_responses(tmp_path):
    write_helpers(tmp_path)
    ours = load(
        tmp_path, f"addpath('{tmp_path}')\n" + CODE + "break\nend\n", octave=True
    ).responses(8)
    expected = dynare_responses(tmp_path / "m.mod", horizon=8)
    np.testing.assert_allclose(ours[expected.columns], expected, rtol=1e-6, atol=1e-7)


def test_without_octave_the_refusal_names_the_code_and_the_flag(tmp_path):
    write_helpers(tmp_path)
    with pytest.raises(ModelError, match=r"m.mod:12:1: 'calibrate' .* pass --octave"):
        load(tmp_path, CODE)


@needs_octave
def test_code_after_steady_sees_the_steady_state(tmp_path):
    code = "initval; e = 2; end;\nsteady;\nM_.params(2) = oo_.steady_state(1);"
    assert load(tmp_path, code, octave=True).value("scale") == pytest.approx(4)


@needs_octave
@pytest.mark.parametrize("name", ["M_.param_names{i}", "deblank(M_.param_names(i, :))"])
def test_a_loop_over_names_in_the_new_and_the_old_form(tmp_path, name):
    savemat(tmp_path / "c.mat", {"rho": 0.9, "scale": 3})
    code = f"load c\nfor i = 1:M_.param_nbr\n  eval(['M_.params(i) = ' {name} ';'])\nend"
    assert dict(load(tmp_path, code, octave=True).parameters) == {"rho": 0.9, "scale": 3}


@needs_octave
def test_a_script_may_clear_everything_and_plot(tmp_path):
    (tmp_path / "s.m").write_text("clear all\nx = 0.3;\nfigure; plot(x); set(gca, 'Box', 'on');")
    code = "s;\nrho = x;\nclear x\nif exist('x', 'var')\nrho = 0;\nend"
    assert load(tmp_path, code, octave=True).value("rho") == 0.3


@needs_octave
def test_targets_from_an_anonymous_function(tmp_path):
    code = "A = [1 2; 3 4];\ncolumn = @(j) 10*A(:, j);\n" + matched("column(2)")
    source = load(tmp_path, code, octave=True).source
    assert [point.value for point in source.matched_responses] == [20, 40]


@needs_octave
@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("h = 1;\nh = absent(2);\nrho = twice(h);", "m.mod:7:5: .*'absent' undefined"),
        ("check;\nM_.params(1) = oo_.steady_state(1);", "failed in Octave"),
        ("M_.params(3) = 1;", "M_.params does not hold 2 real"),
        ("set_param_value('rho', sqrt(-1 + 0*rand))", "does not hold 2 real"),
    ],
)
def test_code_that_fails_in_octave(tmp_path, statements, message):
    write_helpers(tmp_path)
    with pytest.raises(ModelError, match=message):
        load(tmp_path, statements, octave=True)


@needs_octave
def test_results_that_were_not_computed_are_not_saved_over_real_ones(tmp_path):
    (tmp_path / "results.mat").write_text("kept")
    load(tmp_path, "stoch_simul;\nsave results\nestimation;", command=1, octave=True)
    assert (tmp_path / "results.mat").read_text() == "kept"

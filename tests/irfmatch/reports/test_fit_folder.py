import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import irfmatch
from irfmatch.reports import staging as folder
from tests.irfmatch.cases import ar1, nk_fit, table_of, target_of


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def assert_same_fit(loaded, fit):
    assert loaded.summary() == fit.summary()
    assert (loaded.criterion, loaded.settings) == (fit.criterion, fit.settings)
    assert (loaded.parameters, loaded.warnings) == (fit.parameters, fit.warnings)
    pairs = [
        (loaded, fit),
        (loaded.comparison, fit.comparison),
        (loaded.diagnostics, fit.diagnostics),
    ]
    for ours, theirs in pairs:
        for name, value in vars(theirs).items():
            if isinstance(value, pd.DataFrame):
                pd.testing.assert_frame_equal(getattr(ours, name), value, check_exact=True)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return nk_fit().save(tmp_path_factory.mktemp("fit"), formats=["png", "pdf", "svg"])


def test_a_saved_fit_loads_whole(saved):
    loaded = irfmatch.load_result(saved)
    assert_same_fit(loaded, nk_fit())
    with pytest.raises(irfmatch.EstimationError, match="loaded from disk"):
        irfmatch.profile(loaded)


def test_the_files_have_the_promised_columns_and_the_figures_numbers(saved):
    estimates, responses = (pd.read_csv(saved / f"{n}.csv") for n in ("estimates", "responses"))
    assert list(estimates)[:5] == ["parameter", "estimate", "std_error", "lower", "upper"]
    assert ",".join(responses) == (
        "shock,variable,horizon,target,std_error,lower,upper,model,model_lower,model_upper,matched"
    )
    lines = {line.get_label(): line.get_ydata() for line in nk_fit().plot().axes[0].lines}
    output = responses[responses["variable"] == "output"]
    np.testing.assert_allclose([lines["Target"], lines["Model"]], output[["target", "model"]].T)
    starts = [(saved / f"responses_monetary.{k}").read_bytes()[:4] for k in ("png", "pdf", "svg")]
    assert starts == [b"\x89PNG", b"%PDF", b"<?xm"]


def test_infinite_and_missing_numbers_survive_as_strict_json(tmp_path):
    fit = irfmatch.match(ar1(), target_of(ar1()), ["rho", "spare"])
    fit.save(tmp_path)
    json.loads((tmp_path / "result.json").read_bytes(), parse_constant=pytest.fail)
    assert_same_fit(irfmatch.load_result(tmp_path / "result.json"), fit)


def test_labels_stay_text_everywhere(tmp_path):
    shock, variable, derived = "../<b>$\\x$", "=cmd()<script>", "$table_1 & \\input{x} 50%"
    table = table_of(ar1(), variables=["y"]).assign(shock=shock, variable=variable)
    fit = irfmatch.match(
        ar1(),
        irfmatch.Responses.from_frame(table),
        ["rho"],
        shocks={shock: "e"},
        observables={variable: "y"},
        derived={derived: "2*rho"},
    )
    out = fit.save(tmp_path / "out")
    assert list(tmp_path.iterdir()) == [out]
    for page in ((out / "report.html").read_text(encoding="utf-8"), fit._repr_html_()):
        assert "<script>" not in page
        assert "<b>" not in page
    assert ",'=cmd()" in (out / "responses.csv").read_text(encoding="utf-8")
    latex = (out / "estimates.tex").read_text(encoding="utf-8")
    assert r"\$table\_1 \& \textbackslash{}input\{x\} 50\%" in latex
    assert_same_fit(irfmatch.load_result(out), fit)


def test_latex_is_a_booktabs_table():
    frame = pd.DataFrame(
        {"x": [-1.5, 2e-7, np.nan, np.inf]}, pd.Index(["a", "[b", "c", "d"], name="p")
    )
    assert irfmatch.to_latex(frame).splitlines() == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"p & x \\",
        r"\midrule",
        r"a & $-1.500$ \\",
        r"{[}b & $2\times 10^{-7}$ \\",
        r"c &  \\",
        r"d & $\infty$ \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_new_fit_removes_the_old_ones_files_and_no_others(tmp_path):
    nk_fit().save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    irfmatch.match(ar1(), target_of(ar1()), ["rho"]).save(tmp_path)
    names = set(contents(tmp_path))
    assert {"notes.txt", "responses_e.png"} <= names
    assert not names & {"draws.csv", "responses_monetary.png"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failure_while_writing_leaves_the_earlier_files(tmp_path, monkeypatch, failure):
    folder.write_folder(tmp_path, {"a": "old", "b": "old"})
    write = folder.write_atomically

    def fail_on_b(path, content):
        if path.name == "b":
            raise failure
        write(path, content)

    monkeypatch.setattr(folder, "write_atomically", fail_on_b)
    with pytest.raises(failure):
        folder.write_folder(tmp_path, {"a": "new", "b": "new"})
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}


def test_a_locked_file_leaves_the_earlier_files(tmp_path, monkeypatch):
    folder.write_folder(tmp_path, {"a": "old", "b": "old", "c": "old"})
    move = Path.replace

    def locked(source, destination):
        if source == tmp_path / "b":
            raise PermissionError(13, "in use")
        return move(source, destination)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(irfmatch.IrfmatchError, match="Close any program"):
        folder.write_folder(tmp_path, {"a": "new", "b": "new", "c": "new"})
    assert contents(tmp_path) == dict.fromkeys("abc", b"old")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "not valid JSON"),
        (lambda text: text.replace('"format": 1', '"format": 2', 1), "Upgrade"),
        (lambda text: text.replace('"estimates"', '"gone"'), "damaged"),
        (lambda text: "[]", "no format number"),
    ],
)
def test_a_damaged_or_newer_result_is_explained(saved, tmp_path, change, message):
    text = (saved / "result.json").read_text(encoding="utf-8")
    (tmp_path / "result.json").write_text(change(text), encoding="utf-8")
    with pytest.raises(irfmatch.StudyError, match=message):
        irfmatch.load_result(tmp_path)

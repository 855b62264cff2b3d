"""Workbooks and MATLAB files, as data and as targets."""

import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.io import savemat

from irfmatch import load_study, read_data, read_responses
from irfmatch.errors import DataError
from tests.workbooks import xls

pytestmark = pytest.mark.filterwarnings("error")
DATA = pd.DataFrame(
    {"y": [1.5, 2, 3.5, 4, 6], "r": [0.5, 0.25, 1, 3, 2]},
    pd.period_range("2000Q1", periods=5, freq="Q", name="date"),
)
IRF = np.arange(24.0).reshape(4, 3, 2)  # horizon, variable, shock
LABELS = {"variables": ["y", "pi", "r"], "shocks": ["m", "z"]}


def workbook(path, **cells):
    book = openpyxl.Workbook()
    for row in [["date", *DATA], *([str(p), *v] for p, v in DATA.iterrows())]:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(path)
    return path


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))
    return path


def test_cells_that_only_seem_empty_or_zero(tmp_path):
    path = tmp_path / "book.xlsx"
    with pytest.raises(DataError, match="cell C6.*'#DIV/0!' is not a number"):
        read_data(workbook(path, C6="#DIV/0!"), ragged=())
    for mark in ("#N/A", "=NA()"):
        assert len(read_data(workbook(path, C6=mark), ragged=())) == 4
    with pytest.raises(DataError, match="cell B4.*never calculated"):
        read_data(workbook(path, B4="=B3+1.5"))
    empty = (
        b"<v></v>"
        if b"<v></v>" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
        else b"<v />"
    )
    with pytest.raises(DataError, match="cell B4.*never calculated"):
        read_data(rewritten(path, empty, b"<v>0</v>"))
    assert_frame_equal(read_data(rewritten(path, b"</f><v>0</v>", b"</f><v>3.5</v>")), DATA)


def test_a_far_cell_is_refused_before_the_sheet_is_built(tmp_path):
    with pytest.raises(DataError, match="more than 100,000 rows"):
        read_data(workbook(tmp_path / "book.xlsx", XFD1048576=1))


def test_open_document(tmp_path):
    def cell(value):
        kind = "string" if isinstance(value, str) else "float"
        attribute = "string-value" if isinstance(value, str) else "value"
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    rows = [["date", *DATA], *([str(p), *v] for p, v in DATA.iterrows())]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<d><table:table table:name="US">{body}</table:table></d>')
    assert_frame_equal(read_data(tmp_path / "book.ods"), DATA)


def test_freds_missing_values_in_xls_are_not_zeros(saved):
    path = saved(xls([(2000, 1.5), (2001, None), (2002, 0), (2003, 2.5)]), "fred.xls")
    np.testing.assert_array_equal(read_data(path)["column_2"], [1.5, np.nan, 0, 2.5])


def test_matlab_data(tmp_path, saved):
    path, time = tmp_path / "data.mat", 2000 + np.arange(5) / 4
    vectors = {name: DATA[name].to_numpy() for name in DATA}
    names, texts = np.array(["y", "r"], object), np.array(DATA.index.astype(str), object)
    datenums = [period.start_time.toordinal() + 366.0 for period in DATA.index]
    for variables in (
        {"T": time, **vectors, "beta": 0.99},
        {"dates": texts, "X": DATA.to_numpy(), "names": names},
        {"date": datenums, **vectors},
    ):
        savemat(path, variables)
        assert_frame_equal(read_data(path), DATA)
    savemat(path, {"us": vectors, "short": [1.0, 2.0]})
    with pytest.warns(UserWarning, match="5 rows are read, and these are left out: short"):
        assert list(read_data(path)) == ["us.y", "us.r"]
    assert_frame_equal(read_data(path, sheet="us", start="2000Q1"), DATA)
    script = saved("y = [1.5\n2\n3.5\n4\n6];\nr = [0.5 0.25 1 3 2]';\n", "data.m")
    assert_frame_equal(read_data(script, start="2000Q1"), DATA)
    with pytest.raises(DataError, match="data.m:1.*save -v7"):
        read_data(saved("for t = 1:3\ny(t) = t;\nend\n", "data.m"))


def test_matlab_version_73(tmp_path):
    with h5py.File(path := tmp_path / "data.mat", "w", userblock_size=512) as file:
        for name in DATA:
            file.create_dataset(name, data=[DATA[name]]).attrs["MATLAB_class"] = b"double"
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_frame_equal(read_data(path, start="2000Q1"), DATA, check_like=True)


def assert_holds_irf(target):
    for (shock, variable), values in target.values.items():
        at = LABELS["variables"].index(variable), LABELS["shocks"].index(shock)
        np.testing.assert_array_equal(values, IRF[:, *at])
    assert target.values.shape == (4, 6)


def test_responses_from_arrays(tmp_path):
    fields = {
        f"{v}_{s}": IRF[:, i, j]
        for i, v in enumerate(LABELS["variables"])
        for j, s in enumerate("mz")
    }
    stacked = IRF.ravel("F")
    variables = {"irf": IRF, "turned": IRF.transpose(1, 2, 0), "oo_": {"irfs": fields}}
    variables |= {"psi": stacked, "V": np.diag((1 + stacked) ** 2), "se": 1 + IRF}
    savemat(
        path := tmp_path / "irf.mat", variables | {"names": np.array(LABELS["variables"], object)}
    )
    for arrays in (
        {"value": "turned"},
        {"value": "oo_.irfs"},
        {"value": "irf", "variables": "names"},
    ):
        assert_holds_irf(read_responses(path, arrays=LABELS | arrays))
    axes = ["horizon", "variable", "shock"]
    for arrays in (
        {"value": "irf", "std_error": "se"},
        {"value": "psi", "covariance": "V", "axes": axes},
    ):
        target = read_responses(path, arrays=LABELS | arrays)
        assert_holds_irf(target)
        np.testing.assert_allclose(target.std_errors, 1 + target.values)
    for arrays, message in [
        (None, r"does not give the value.*irf \(4, 3, 2\)"),
        (LABELS | {"value": "psi"}, "several ways"),
        (LABELS | {"value": "irf", "variables": ["y"]}, "does not fit 1 variable"),
        (LABELS | {"value": "irf", "axes": axes[::-1]}, "does not fit"),
        (LABELS | {"value": "irfs"}, "Did you mean 'irf'"),
        (LABELS | {"value": "irf", "std_error": "psi"}, "differ in shape"),
        (LABELS | {"value": "irf", "stderr": "se"}, "Did you mean 'std_error'"),
    ]:
        with pytest.raises(DataError, match=message):
            read_responses(path, arrays=arrays)


def test_a_study_takes_its_target_from_arrays(tmp_path, saved):
    savemat(tmp_path / "irf.mat", {"irf": IRF})
    study = """
        [target]
        file = "irf.mat"
        arrays = { value = "irf", variables = ["y", "pi", "r"], shocks = ["m", "z"] }
    """
    assert_holds_irf(load_study(saved(study, "study.toml")).target())


def test_names_that_differ_only_in_case(saved):
    header = "shock,variable,horizon,value\n"
    (warning,) = read_responses(saved(header + "Money,y,0,1\nmoney,y,1,2\n")).warnings
    assert "'Money' and 'money'" in warning
    assert not read_responses(saved(header + "m,r,0,1\nm,R,0,2\n")).warnings

"""Data files and array formulas. Octave is the judge where it is installed."""

import shutil

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.io import savemat

from dsge import ModelError
from dsge.language import read_variables
from dsge.octave import Octave
from tests.workbooks import xls

needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
NAN = np.nan

SETUP = "A = [1 2 3; 4 5 6.5]; v = [3 -1 2]; c = [2; 7]; T = reshape(1:24, 2, 3, 4);\n"
FORMULAS = r"""
[1 -2, 3 - 1, 2 +1]|[v' -v']|[v (1)]|[A; v]|[A c]|[[], v]|[1, 2, 3;; 4 5 6;]|1./v|2.^v|v.^-1|-2^2
2^-1'|A.'|A*v'|A - v|A.*c|A/2|1:0|10:-3:1|0:0.1:0.3|-1:2+1|A(:)|A(2,:)|A(:,end)|A(end)|A(:,[1 3])
A([1 2; 3 4])|A([1 2])|c([1 2])|v([1; 2])|v(end:-1:1)|A(end, v(end))|A(A > 2)|v(v > 0)|v(~(v == 2))
T(2,:,3)|T(:,:,2)|T(1,2,:)|T(2,7)|squeeze(T(1,2,:))|squeeze(T(1,:,:))|T + A|sum(T, 3)|T(end)
mean(A)|mean(v)|mean(A, 2)|std(v)|std(A, 1)|var(A, 0, 2)|median(A)|cumsum(A)|diff(v)|prod(c)
max(v)|max(A, 3)|min(A, [], 2)|max([1 NaN])|size(T)|size(A, 2)|size(A, 3)|numel(T)|length(A)
zeros(2)|ones(1, 3)|NaN(size(A))|eye(2)|diag(v)|diag(A)|inv([2 1; 1 3])|repmat(c, 1, 2)|flipud(A)
reshape(A, [], 2)|round([-2.5 2.5])|100*log(A)|1d2|[1e-2 -Inf]'|pi|v > 0 & v < 3|isnan([NaN 1])
"""
ASSIGNMENTS = """
x = A; x(:, [1 3]) = x(:, [1 3])./4|x = v; x(5) = 1|x = c; x(end+1) = 1|x = A; x(3, 4) = 1
x = A; x(x > 4) = NaN|x = A; x(:) = 1:6|x(:, 2) = c|x(2, :) = v|x(3) = 1|x = A; x(:, 1) = c'
x = T; x(:, :, 2) = A|x(:, :, 2) = A|s.a.b = v; s.a.b(2) = 0; t = s; x = t.a.b
"""


def read(folder, code, **options):
    (folder / "d.m").write_text(code)
    return read_variables(folder / "d.m", **options)


@needs_octave
def test_formulas_give_what_octave_gives(tmp_path):
    def cases(text):
        return text.strip().replace("\n", "|").split("|")

    formulas = [f"x = {each}" for each in cases(FORMULAS)]
    with Octave(tmp_path) as octave:
        for code in formulas + cases(ASSIGNMENTS):
            octave.run(f"clear; {SETUP}{code};")
            expected, ours = octave.get("x")["x"], read(tmp_path, SETUP + code)["x"]
            assert ours.shape == expected.shape, code
            np.testing.assert_allclose(ours, expected, rtol=1e-13, err_msg=code)


def test_the_layout_of_a_data_file(tmp_path):
    found = read(
        tmp_path,
        "clear all; close all\n%{\nnot = code(\n%}\ndata = [ % 'y' [pi]\n1, 2 ...\n 3\n4 5 6;\n];\n"
        "# Octave's\nmodel = data(:, 1), name = 'a;b'; spare = 1; clear spare\nplot(model)\n",
    )
    assert {name: value.tolist() for name, value in found.items()} == {
        "data": [[1, 2, 3], [4, 5, 6]],
        "model": [[1], [4]],
    }


@pytest.mark.parametrize(
    ("content", "call", "expected"),
    [
        ("% note\n1 2\n3,4 % more\n", "load('f.csv')", [[1, 2], [3, 4]]),
        ("1,,3\r\n4\r\n", "csvread('f.csv')", [[1, 0, 3], [4, 0, 0]]),
        ("t,a\nq1,2\nq2,3\n", "csvread('f.csv', 1, 1)", [[2], [3]]),
        ("a\tb\n1\t2\n", r"dlmread('f.csv', '\t', 1, 0)", [[1, 2]]),
        ("\ufeff1  2\n 3 4\n", "importdata('f.csv')", [[1, 2], [3, 4]]),
        ("a,b\n1,\n3,4\n", "importdata('f.csv'); x = x.data", [[1, NAN], [3, 4]]),
        ("t,a\nq1,2\nq2,3\n", "importdata('f.csv'); x = x.data", [[2], [3]]),
        ("t;a\nq1;2\nq2;n.a.\nq3;4\n", "readmatrix('f.csv')", [[NAN, 2], [NAN, NAN], [NAN, 4]]),
        ("a,b,\n1,n/a,\n3,4,\n,,\n", "readmatrix('f.csv')", [[1, NAN], [3, 4]]),
        ("1,2\n3,4\n", "readmatrix('f.csv', 'NumHeaderLines', 1)", [[3, 4]]),
        ("a,b\n1,2\n3,4\n", "readtable(['f' '.csv']); x = x.b", [[2], [4]]),
    ],
)
def test_text_files(tmp_path, content, call, expected):
    (tmp_path / "f.csv").write_bytes(content.encode())
    np.testing.assert_array_equal(read(tmp_path, f"x = {call};")["x"], expected)


@pytest.mark.parametrize(
    ("content", "function", "message"),
    [
        ("a;b\n1;2,5\n2;3,5\n", "readmatrix", "'2,5' is not a number"),
        ("1,5;2,5\n", "load", "'1,5' is not a number"),
        ("#DIV/0!,1\n2,3\n", "load", "has the text '#DIV/0!'"),
        ("h,1\n0,2\n", "importdata", "may be a header or data"),
    ],
)
def test_text_files_that_would_be_misread(tmp_path, content, function, message):
    (tmp_path / "f.csv").write_text(content)
    with pytest.raises(ModelError, match=message):
        read(tmp_path, f"x = {function}('f.csv');")


def test_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in (["t", "a", "b"], ["q1", 1, 2], ["q2", None, 4.5]):
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    found = read(
        tmp_path, "a = xlsread('f'); b = xlsread('f', 1, 'C2:C3'); c = readmatrix('f.xlsx');"
    )
    np.testing.assert_array_equal(found["a"], [[1, 2], [NAN, 4.5]])
    np.testing.assert_array_equal(found["b"], [[2], [4.5]])
    np.testing.assert_array_equal(found["c"][:, 1:], found["a"])


@pytest.mark.parametrize("call", ["xlsread('f')", "readmatrix('f.xls')", "importdata('f.xls')"])
def test_an_old_workbook_keeps_missing_values_apart_from_zeros(tmp_path, call):
    (tmp_path / "f.xls").write_bytes(xls([(2000, 1.5), (2001, None), (2002, 0)]))
    found = read(tmp_path, f"x = {call};")["x"]
    np.testing.assert_array_equal(found, [[2000, 1.5], [2001, NAN], [2002, 0]])


def test_sheets_that_would_be_misread(tmp_path):
    book = openpyxl.Workbook()
    for row in ([1, "#DIV/0!", 2], ["=NA()", 3, "=A1+1"]):
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    (tmp_path / "torn.xls").write_bytes(xls([(1, 2)])[:600])
    found = read(tmp_path, "x = xlsread('f', 'Sheet', 'A1:B2');")["x"]
    np.testing.assert_array_equal(found, [[1, NAN], [NAN, 3]])
    for arguments, message in {
        "'f'": "never calculated",
        "'f', 2": "no sheet 2, only 1",
        "'f', 'Shet'": "Did you mean 'Sheet'",
        "'torn'": "torn.xls cannot be read",
    }.items():
        with pytest.raises(ModelError, match=message):
            read(tmp_path, f"x = xlsread({arguments});")


@settings(max_examples=15)
@given(arrays(float, array_shapes(min_dims=2, max_dims=3), elements=st.floats(width=32)))
def test_every_version_of_mat_files_keeps_shapes(tmp_path_factory, array):
    folder = tmp_path_factory.mktemp("mat")
    array = array[..., 0] if array.shape[2:] == (1,) else array
    savemat(folder / "old.mat", {"s": {"a": array}, "n": np.int16(3), "name": "x"})
    with h5py.File(folder / "new.mat", "w", userblock_size=512) as file:
        file.create_group("s").attrs["MATLAB_class"] = np.bytes_("struct")
        file.create_dataset("s/a", data=array.T).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("n", data=[[3]]).attrs["MATLAB_class"] = np.bytes_("int16")
    for name in ("old.mat", "new.mat"):
        found = read_variables(folder / name)
        assert found.keys() == {"s.a", "n"}
        np.testing.assert_array_equal(found["s.a"], array, strict=True)


def test_load_follows_cd_and_reaches_into_cells(tmp_path):
    (tmp_path / "in").mkdir()
    savemat(tmp_path / "f.mat", {"a": 1})
    savemat(tmp_path / "in/f.mat", {"a": 2, "b": 3, "c": np.array([[[1, 2], 0]], object)})
    found = read(tmp_path, "cd in\nload f a c\ncd ..\ns = load('f');\nx = c{1}(2);")
    assert {name: value.item() for name, value in found.items()} == {"a": 2, "s.a": 1, "x": 2}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1;\ny = hpfilter(x);", "d.m:2:5: 'hpfilter' is not a variable .* --octave"),
        ("for i = 1:2\nend", "not an assignment.* --octave"),
        ("x = [1 2\n3];", "row 2 has 1 number"),
        ("x = [1 2]; y = x(3);", "index 3 is outside a 1x2 array"),
        ("x = [1 2]; y = x(0);", "whole number from 1"),
        ("x = [1 2]; y = 1/x;", r"write \./"),
        ("x = [1 2] + [1 2 3];", "1x2 and 1x3 do not agree"),
        ("x = log([1 -1]);", "not a real number"),
        ("x = inv([1 2; 2 4]);", "ingular"),
        ("x = zeros(1e5);", "at most 20,000,000"),
        ("x = (1:1e5)'*(1:1e5);", "at most 20,000,000"),
        ("x = 1:Inf;", "d.m:1:5"),
        ("load absent", "no file 'absent'"),
        ("x = csvread('d.m');", "where numbers are needed"),
        ("load d.m -mat", "not a .mat file"),
        ("x = 1; save d x\nload d", "writes 'd' first"),
    ],
)
def test_faults(tmp_path, code, message):
    with pytest.raises(ModelError, match=message):
        read(tmp_path, code)


@needs_octave
def test_octave_runs_what_is_more_than_assignments(tmp_path):
    assert read(tmp_path, "for i = 1:2\nx(i) = i^2;\nend", octave=True)["x"].tolist() == [[1, 4]]

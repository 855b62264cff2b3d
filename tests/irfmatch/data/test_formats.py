"""A file as someone saved it gives what a clean one gives."""

import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from pandas.testing import assert_frame_equal

from irfmatch.data import read_data
from irfmatch.errors import DataError
from tests.support import SHIPPED_DATA, outside

BODY = "1959Q3,1.5,-2.25\n1959Q4,2,0.5\n1960Q1,1234.5,-1\n1960Q2,4.125,3\n1960Q3,5,0.75\n"
CLEAN = "date,y,r\n" + BODY
EXPECTED = pd.DataFrame(
    {"y": [1.5, 2, 1234.5, 4.125, 5], "r": [-2.25, 0.5, -1, 3, 0.75]},
    pd.period_range("1959Q3", periods=5, freq="Q", name="date"),
)
ROWS = [line.split(",") for line in CLEAN.splitlines()]
UNDATED = "".join(f"{y},{r}\n" for _, y, r in ROWS)
ORDINARY = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-be"),
    "legacy title": ("Données\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "quoted decimal comma": "\n".join(",".join(f'"{c}"' for c in r) for r in ROWS).replace(
        ".", ","
    ),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "thin space": CLEAN.replace("1234.5", "1\u202f234.5"),
    "spaces": CLEAN.replace(",", "   "),
    "savetxt": "# " + CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n,,,\n",
    "titles": "US data, 2024\nRows,5\nSaved,2024-01-31\n2024-01-31\n\n" + CLEAN,
    "footers": CLEAN + "Total,1247,1\n\nSource: BEA 2024\n1) provisional\n",
    "long names above": ",Real output,Interest rate\n,y,r\n" + BODY,
    "units below": ",y,r\n,bn,percent\n" + BODY,
    "groups above": ",Accounts,\n" + CLEAN,
    "details above": "Title,Output,Rate\nCDID,y,r\nUnit,m,pc\n" + BODY,
    "prose above": "Title: Output and the rate\n\n" + CLEAN.replace(",", "  "),
    "fred-qd": "sasdate,y,r\nfactors,0,1\ntransform,5,2\n" + BODY,
    "fred-md": "sasdate,y,r\nTransform:,5,2\n" + BODY + ",,\n",
    "newest first": "\n".join(map(",".join, [ROWS[0], *ROWS[:0:-1]])),
    "date last": "\n".join(f"{y},{r},{d}" for d, y, r in ROWS),
    "row numbers": "\n".join(f"{i or ''},{','.join(r)}" for i, r in enumerate(ROWS)),
    "R row names": "y r\n" + BODY.replace(",", " "),
    "text and vintage": "date,y,r,country,vintage\n" + BODY.replace("\n", ",US,2024-01-31\n"),
    "dates across": "\n".join(map(",".join, zip(*ROWS, strict=True))),
    "minus signs": CLEAN.replace("-2.25", "\u22122.25").replace("-1", "(1)"),
    "exponents": CLEAN.replace("1234.5", "1.2345D+03").replace("0.5", "5E-1"),
    "percent": "date,y,r\n" + BODY.replace("\n", "%\n"),
    "blank rows": CLEAN.replace("1960Q1", "\n,,\n1960Q1"),
    "ragged ends": "date,y,r\n1959Q1,.,1\n1959Q2,#N/A,\n" + BODY + "1960Q4,1,NA\n",
    "fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_as_a_clean_one(saved, kind):
    assert_frame_equal(read_data(saved(ORDINARY[kind]), ragged=()), EXPECTED, check_exact=True)


BAD = {
    "word": (CLEAN.replace("0.5", "about 1"), r"line 3, column 3 \('r'\): 'about 1' is not a"),
    "word at an end": (CLEAN.replace("1.5", "#DIV/0!"), "line 2, column 2"),
    "infinite": (CLEAN.replace("0.5", "1e999"), "line 3, column 3.*not a finite"),
    "underscore": (CLEAN.replace("0.5", "1_0"), "'1_0' is not a number"),
    "footnote mark": (CLEAN.replace("0.5", "0.5\u00b9"), "is not a number"),
    "gap": (CLEAN.replace("0.5", ""), "'r' has no value for 1959Q4.*line 3, column 3.*is empty"),
    "lost row": (CLEAN.replace("1959Q4,2,0.5\n", ""), "no row for 1959Q4"),
    "duplicate": (CLEAN.replace("1960Q1", "1959Q3"), "line 4: 1959Q3 appears.*after line 2"),
    "sentinel": (CLEAN.replace("0.75", "-999"), r"line 6, column 3.*missing = \[-999\]"),
    "stray comma": (CLEAN.replace("0.5", "0,5"), "line 3.*4 cells where 3"),
    "cut short": (CLEAN[:-6], "line 6.*2 cells where 3"),
    "open quote": (CLEAN.replace("0.5", '"0.5'), "line 3: a quotation mark"),
    "bad first date": (CLEAN.replace("1959Q3", "1959Q5"), "line 2, column 1: '1959Q5' is not"),
    "bad last date": (CLEAN.replace("1960Q3", "latest"), "line 6, column 1: 'latest' is not"),
    "lost date": (CLEAN.replace("1960Q3", ""), "line 6, column 1: the date is missing"),
    "same name": (CLEAN.replace("y,r", "y,y"), "column 2 of .* and column 3 of"),
    "some percent": (CLEAN.replace("0.5", "50%"), "line 3, column 3.*percent sign"),
    "comma or thousands": ("a;b\n1,234;5\n2,345;6\n", r"line 2, column 1.*decimal = \"\.\""),
    "point or thousands": ("a;b\n1.234;5\n987;6\n", "decimal mark or a thousands"),
    "mixed marks": ("a;b\n1,5;5\n2.5;6\n3,5;7\n", "line 3, column 1.*does not use"),
    "undated hole": (UNDATED.replace("2,0.5", ","), "observation 2.*line 3"),
    "one column hole": ("y\n1.5\n\n2.5\n3\n", "observation 2.*line 3"),
    "empty": ("\n", "is empty"),
    "header only": ("date,y,r\n", "no rows of numbers"),
    "web page": ("<!DOCTYPE html><p>1,2", "web page"),
    "old excel": (b"\xd0\xcf\x11\xe0abc", "damaged"),
    "damaged workbook": (b"PK\x03\x04abc", "damaged"),
    "damaged stata": (b"<stata_dta>abc", "damaged"),
    "binary": (bytes(range(256)), "not a text file"),
    "long": ("y\n" + "1\n" * 100_001, "more than 100,000 rows"),
    "wide": ("1," * 5001, "more than 5,000 columns"),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_file_gets_a_message_with_the_place(saved, kind):
    content, message = BAD[kind]
    with pytest.raises(DataError, match=message):
        read_data(saved(content), ragged=())


def test_the_recommended_options_settle_it(saved):
    path = saved(BAD["comma or thousands"][0])
    assert read_data(path, decimal=",")["a"].tolist() == [1.234, 2.345]
    assert read_data(path, decimal=".")["a"].tolist() == [1234, 2345]
    assert read_data(saved("y\n1,5\n2,25\n"), decimal=",")["y"].tolist() == [1.5, 2.25]
    path = saved(BAD["sentinel"][0])
    assert len(read_data(path, ragged=(), missing=["-999"])) == 4
    assert read_data(path, genuine=-999)["r"].iloc[-1] == -999
    assert read_data(saved(BAD["word"][0]), missing=["About 1"])["r"].isna().sum() == 1
    assert list(read_data(saved("1,2\n5,6\n7,8\n"), header_row=1)) == ["1", "2"]
    assert list(read_data(saved(CLEAN.replace(",", "~")), separator="~")) == ["y", "r"]


def test_a_code_among_values_of_its_size_is_a_value(saved):
    assert read_data(saved("y\n950\n999\n1010\n"), ragged=())["y"].tolist() == [950, 999, 1010]


def test_only_what_is_used_is_checked(saved):
    path = saved(BAD["word"][0])
    assert_frame_equal(read_data(path, columns=["y"]), EXPECTED[["y"]])
    assert_frame_equal(read_data(path, sample="1960Q1:", ragged=()), EXPECTED[2:])


def test_a_guessed_code_page_is_announced(saved):
    path = saved(CLEAN.replace("y", "ВВП").encode("cp1251"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        read_data(path)
    assert list(read_data(path, encoding="cp1251")) == ["ВВП", "r"]
    with pytest.raises(DataError, match="line 1: the text is not valid utf-8"):
        read_data(path, encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cell", "notice"),
    [("z", "", "has no values"), ("z", "5 kg", "text like '5 kg'"), ("", "7.5", "has no name")],
)
def test_a_column_is_not_dropped_in_silence(saved, name, cell, notice):
    path = saved(f"date,y,r,{name}\n" + BODY.replace("\n", f",{cell}\n"))
    with pytest.warns(UserWarning, match=f"column 4.*{notice}"):
        assert_frame_equal(read_data(path, ragged=()), EXPECTED)


def test_names(saved):
    path = saved(ORDINARY["long names above"])
    assert read_data(path, columns=["interest_rate", "Y"]).iloc[0].tolist() == [-2.25, 1.5]
    assert list(read_data(path, rename={"y": "r", "r": "y"})) == ["r", "y"]
    assert list(read_data(saved(BODY))) == ["column_2", "column_3"]
    assert list(read_data(saved("date,1,10\n" + BODY))) == ["1", "10"]
    grouped = saved(",US,,UK,\n,y,r,y,r\n" + BODY.replace("\n", ",1,2\n"))
    assert list(read_data(grouped)) == ["US y", "US r", "UK y", "UK r"]
    with pytest.raises(DataError, match="Did you mean 'output'"):
        read_data(saved(CLEAN.replace("y", "output")), columns=["ouput"])


def test_mistakes_in_the_call(saved):
    path = saved(CLEAN)
    for source, options, message in [
        (path.with_name("dat.csv"), {}, "Did you mean 'data.csv'"),
        (path.parent, {}, "folder"),
        (path, {"seperator": ";"}, "Did you mean 'separator'"),
        (path, {"encoding": "klingon"}, "no encoding"),
        (path, {"columns": ["y", "y"]}, "twice"),
        (path, {"columns": ["y"], "ragged": ["r"]}, "not in use"),
        (np.ones((3, 2)), {}, "not ndarray"),
    ]:
        with pytest.raises(DataError, match=message):
            read_data(source, **options)


def test_frames_and_stata(tmp_path):
    dated = EXPECTED.to_timestamp()
    for frame in (EXPECTED, dated, dated.reset_index(), EXPECTED[::-1], EXPECTED.astype("Float64")):
        assert_frame_equal(read_data(frame), EXPECTED)
    assert_frame_equal(read_data(EXPECTED["y"]), EXPECTED[["y"]])
    undated = EXPECTED.reset_index(drop=True)
    assert_frame_equal(read_data(undated), undated)
    assert_frame_equal(read_data(undated, start="1959q3"), EXPECTED)
    (dated + 0.1).astype("float32").to_stata(tmp_path / "a.dta", convert_dates={"date": "tq"})
    assert_frame_equal(read_data(tmp_path / "a.dta"), EXPECTED + 0.1, rtol=1e-15)


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["Made in", 2024]}).to_excel(book, sheet_name="Notes", index=False)
        EXPECTED.to_timestamp().to_excel(book, sheet_name="US", startrow=2, startcol=1)
    assert_frame_equal(read_data(path), EXPECTED)
    book = openpyxl.load_workbook(path)
    book.copy_worksheet(book["US"])["D5"] = "oops"
    book.save(path)
    with pytest.raises(DataError, match="several sheets: US, US Copy"):
        read_data(path)
    assert_frame_equal(read_data(path, sheet=2), EXPECTED)
    with pytest.raises(DataError, match="sheet 'US Copy', cell D5"):
        read_data(path, sheet="US Copy")


@pytest.mark.parametrize("name", ["acel_var.csv", "us_quarterly.csv"])
def test_shipped_data_agree_with_pandas(name):
    expected = pd.read_csv(SHIPPED_DATA / name, index_col=0)
    data = read_data(SHIPPED_DATA / name)
    assert list(data.index.astype(str)) == list(expected.index)
    np.testing.assert_allclose(data, expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("BQ1989_Data.xlsx", "1948Q2", "1987Q4"),
        ("SW2001_Data.xlsx", "1960Q1", "2000Q4"),
        ("Uhlig2005_Data.xlsx", "1965-01", "2003-12"),
        ("Kilian2009AER.csv", "1973-02", "2007-12"),
        ("vars_Canada.csv", "1980Q1", "2000Q4"),
        ("FRED_CNP16OV.csv", "1948-01", "2026-02"),
        ("FRED_GS2.csv", "1976-06", "2023-11"),
        ("FRED_MZMSL.csv", "1959-01", "2021-01"),
        ("us_quarterly_2024.csv", "1959Q1", "2024Q2"),
    ],
)
def test_other_peoples_files_agree_with_pandas(name, first, last):
    path = outside(name)
    expected = (
        pd.read_excel(path, header=1, engine="openpyxl")
        if name.endswith("xlsx")
        else pd.read_csv(path)
    )
    expected = expected.select_dtypes("number")
    data = read_data(path)
    assert (str(data.index[0]), str(data.index[-1])) == (first, last)
    assert list(data) == list(expected)
    np.testing.assert_allclose(data, expected, rtol=1e-14)


def test_the_sentinel_of_gertler_and_karadi():
    path = outside("GK2015_Data.xlsx")
    with pytest.warns(UserWarning, match="cell F3.*123456789"):
        whole = read_data(path)
    assert str(whole["ff4_tc"].first_valid_index()) == "1990-01"
    assert len(read_data(path, columns=["logip", "gs1"])) == 396
    with pytest.raises(DataError, match="cell F3.*--missing 123456789"):
        read_data(path, ragged=["ff4_tc"])
    assert_frame_equal(read_data(path, ragged=["ff4_tc"], missing=[123456789]), whole)


@settings(max_examples=200)
@given(
    base=st.sampled_from([text for text in ORDINARY.values() if isinstance(text, str)] + [UNDATED]),
    edits=st.lists(
        st.tuples(st.integers(0, 120), st.integers(0, 30), st.text('019,;.\n"Q-/: x', max_size=5)),
        max_size=4,
    ),
)
def test_a_mangled_file_is_read_or_refused(tmp_path_factory, base, edits):
    for position, removed, inserted in edits:
        base = base[:position] + inserted + base[position + removed :]
    path = tmp_path_factory.getbasetemp() / "mangled.csv"
    path.write_text(base, encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            data = read_data(path, ragged=())
    except DataError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(data.to_numpy()).all() and data.index.is_monotonic_increasing


def test_a_file_over_the_documented_size_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(DataError, match="more than 100 MB"):
        read_data(path)

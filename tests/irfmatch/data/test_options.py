"""Each reading option has an effect, or is named."""

import pandas as pd
import pytest

from irfmatch import load_study, read_data, read_responses
from irfmatch.errors import DataError
from irfmatch.study.data_section import DataSection, read_section

pytestmark = pytest.mark.filterwarnings("error")
TEXT = "date,y\n2000Q1,1.5\n2000Q2,-1\n2000Q3,2.5\n"


@pytest.fixture
def files(saved, tmp_path):
    frame = read_data(saved(TEXT))
    frame.rename(str).rename(columns={"y": "z"}).to_excel(tmp_path / "b.xlsx", engine="openpyxl")
    frame.to_timestamp().to_stata(tmp_path / "c.dta")
    marked = saved(TEXT.encode("utf-16"), "d.csv")
    return {
        "csv": saved(TEXT),
        "xlsx": tmp_path / "b.xlsx",
        "dta": tmp_path / "c.dta",
        "bom": marked,
    }


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        *(("csv", "sheet", "Data"), ("dta", "sheet", 1), ("xlsx", "separator", ";")),
        *(("xlsx", "encoding", "cp1251"), ("bom", "encoding", "cp1251"), ("xlsx", "decimal", ",")),
        *(("dta", "header_row", 2), ("csv", "date_order", "dmy"), ("csv", "missing", [-999])),
        *(("csv", "missing", "x"), ("xlsx", "genuine", [999]), ("csv", "rename", {"w": "v"})),
        *(("csv", "aggregate", "mean"), ("csv", "aggregate", {"y": "sum"})),
        ("csv", "aggregate", {"w": "sum"}),
    ],
)
def test_an_option_without_effect_is_named(files, kind, name, value):
    with pytest.warns(UserWarning, match=f"^{name} = .*has no effect"):
        pd.testing.assert_frame_equal(
            read_data(files[kind], **{name: value}), read_data(files[kind])
        )
    section = DataSection(file=str(files[kind]), **{name: value})
    (warning,) = read_section(section, ".", None, ())[1]
    assert warning.startswith(f"{name} = ")


def test_an_option_for_several_files_needs_an_effect_on_one(files):
    both = [files["csv"], files["xlsx"]]
    options = {"sheet": 1, "separator": ",", "rename": {"z": "w"}, "missing": [-1]}
    assert list(read_data(both, **options)) == ["y", "w"]
    assert not read_section(DataSection.of_files(both, **options), ".", None, ["y", "w"])[1]


def test_responses_name_their_idle_options(saved):
    path = saved("shock,variable,horizon,value\nm,y,0,1\n")
    assert "sheet" in read_responses(path, sheet="A").warnings[0]


@pytest.mark.parametrize(
    "options", [{"rename": "y"}, {"separator": 5}, {"header_row": True}, {"decimal": ";"}]
)
def test_a_senseless_option_is_an_error(saved, options):
    with pytest.raises(DataError, match=next(iter(options))):
        read_data(saved(TEXT), **options)


def test_warnings_reach_the_result_and_its_report(tmp_path):
    changes = {"data": {"sheet": "A"}, "target": {"draws": 20}, "match": {"interval": "sandwich"}}
    with pytest.warns(UserWarning, match="sheet"):
        fit = load_study("nk").with_changes(changes).run(jobs=1)
    (warning,) = (text for text in fit.warnings if text.startswith("sheet = "))
    assert "on data/nk_simulated.csv:" in warning.replace("\\", "/")
    assert "(--sheet A) has no effect" in (fit.save(tmp_path) / "report.html").read_text("utf-8")

"""One set of series, laid out as different offices do, reads back the same."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from pandas.testing import assert_frame_equal

from irfmatch.data import read_data
from irfmatch.errors import DataError

pytestmark = pytest.mark.filterwarnings("error")


def truth(frequency="Q", length=12, first="2018", names=("gdp", "cpi")):
    periods = pd.period_range(first, periods=length, freq=frequency, name="date")
    values = np.random.default_rng(length).normal(100, 5, (length, len(names))).round(2)
    return pd.DataFrame(values, periods, list(names))


def lines(*rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def part(period):
    return f"Q{period.quarter}" if period.freqstr[0] == "Q" else period.strftime("%b")


def records(data):
    return [(name, period, data.loc[period, name]) for name in data for period in data.index]


def sdmx(data):
    rows = [("F", n, f"The {n}", p, v, "AP"[i % 2], 3) for i, (n, p, v) in enumerate(records(data))]
    header = ("FLOW", "MEASURE", "Measure", "TIME_PERIOD", "OBS_VALUE", "OBS_STATUS", "UNIT_MULT")
    return lines(header, *rows[::-1][1::2], *rows[::-1][::2])


def year_over_part(data, *, once):
    years = [
        p.year if i == 0 or not once or p.year != (p - 1).year else ""
        for i, p in enumerate(data.index)
    ]
    rows = [(i, name, *data[name]) for i, name in enumerate(data, 1)]
    header = [("Table 1",), ("Line", "", *years), ("Line", "", *map(part, data.index))]
    return lines(*header, ("", "A heading:"), *rows, (), ("1. A note",))


LAYOUTS = {
    "sdmx": sdmx,
    "tidy": lambda d: lines(
        ("series", "date", "x"), *((n, p.start_time.date(), v) for n, p, v in records(d))
    ),
    "bls flat": lambda d: lines(
        ("series_id", "year", "period", "value", "footnote_codes"),
        *((n, p.year, part(p), v, "") for n, p, v in records(d)),
    ),
    "bea": lambda d: year_over_part(d, once=False),
    "merged years": lambda d: year_over_part(d, once=True),
    "databank": lambda d: lines(
        ("Country", "Series Code", *(f"{p} [YR{p}]" for p in d.index)),
        *(("Aland", name, *d[name]) for name in d),
        (),
        ("Last Updated: 01/02/2024",),
    ),
    "eurostat": lambda d: lines(
        ("unit,item,geo\\TIME_PERIOD", *d.index),
        *((f"IDX,{name},AA", *d[name]) for name in d),
        separator=" \t",
    ),
    "flag columns": lambda d: lines(
        ("Extracted on", "2024-01-31"),
        ("TIME", *(cell for p in d.index for cell in (p, ""))),
        *((name, *(cell for v in d[name] for cell in (v, "p"))) for name in d),
        (":", "not available"),
    ),
    "means below": lambda d: d.to_csv() + ",,\nWhole sample mean,1,2\n2000:1-2000:4,3,4\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=8, deadline=None, derandomize=True)
@given(frequency=st.sampled_from("QM"), length=st.integers(7, 30), offset=st.integers(0, 11))
def test_layouts(tmp_path_factory, layout, frequency, length, offset):
    data = truth(frequency, length, pd.Period("1998-01", frequency) + offset)
    path = tmp_path_factory.getbasetemp() / "layout.csv"
    path.write_text(LAYOUTS[layout](data))
    assert_frame_equal(read_data(path), data, check_like=True)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("frequency", "length"), [("M", 53), ("Q", 18)])
def test_a_grid_of_years_is_one_series(saved, frequency, length, turned):
    data = truth(frequency, length, names=["cpi"])
    grid = (
        data["cpi"].groupby([data.index.year, data.index.map(part)], sort=False).first().unstack()
    )
    grid = grid.assign(Annual=1.5).rename_axis("Year").rename_axis(None, axis=1)
    text = (grid.T if turned else grid).to_csv()
    assert_frame_equal(read_data(saved(text, "cpi.csv")), data)
    assert len(read_data(saved(text), columns=["Annual"])) == 5
    assert_frame_equal(read_data(saved("Series Id:,cpi\n\n" + text)), data)


def test_quartiles_beside_other_series_stay_annual():
    data = truth("Y", names=["gdp", *(f"income q{i}" for i in range(1, 5))])
    assert_frame_equal(read_data(data), data)


def test_pairs_keep_their_own_dates_and_frequencies(saved):
    gdp, rate = truth(names=["gdp"]), truth("M", 24, "2019", names=["rate"])
    pairs = pd.concat([one.to_timestamp().reset_index() for one in (gdp, rate)], axis=1)
    path = saved(pairs.to_csv(index=False))
    expected = gdp.assign(rate=rate["rate"].groupby(rate.index.asfreq("Q")).mean())
    assert_frame_equal(read_data(path, aggregate="mean"), expected)
    assert_frame_equal(read_data(path, columns=["rate"]), rate)


def test_pairs_with_a_spreadsheets_day_numbers(saved):
    rows = [(32874, 1, 32964, 4), (32964, 2, 33055, 5), (33055, 3, 33147, 6)]
    result = read_data(saved(lines(("date_a", "a", "date_b", "b"), *rows)), ragged=())
    assert result.rename(str).T.to_dict("list") == {"1990Q2": [2, 4], "1990Q3": [3, 5]}


def test_a_second_spelling_of_the_dates_is_no_pair():
    data = truth()
    wide = data.assign(quarter_end=data.index.end_time.date)[["gdp", "quarter_end", "cpi"]]
    assert_frame_equal(read_data(wide), data)


def test_a_quarterly_series_in_a_monthly_table():
    months, quarters = truth("M", 36, names=["cpi"]), truth(names=["gdp"])
    mixed = months.join(quarters.set_axis(quarters.index.asfreq("M", "start")))
    result = read_data(mixed, frequency="quarterly", aggregate="mean", ragged=())
    assert_frame_equal(result[["gdp"]], quarters)
    np.testing.assert_allclose(result["cpi"], months.to_numpy().reshape(-1, 3).mean(axis=1))


def test_a_file_of_several_frequencies_meets_another_at_its_frequency(saved):
    parts = [truth(unit, 3 * n, names=["x"]) for unit, n in (("Y", 1), ("Q", 4), ("M", 12))]
    path = saved("CDID,x\n" + "".join(one.to_csv(header=False) for one in parts))
    for frequency, expected in zip(("annual", "quarterly", "monthly"), parts, strict=True):
        assert_frame_equal(read_data(path, frequency=frequency), expected)
    assert_frame_equal(read_data([path, truth()])[["x"]], parts[1])


@pytest.fixture
def panel():
    countries = {"US": truth(length=8), "DE": truth(length=9), "FR": truth(length=10)}
    return countries, pd.concat(countries, names=["country"]).reset_index()


def test_a_panel_is_pivoted_and_filtered(panel):
    countries, frame = panel
    assert read_data(frame, columns=["de_cpi"])["de_cpi"].equals(countries["DE"]["cpi"])
    assert_frame_equal(read_data(frame, select={"country": "de"}), countries["DE"])
    for two in (["US", "FR"], "US,FR"):
        assert list(read_data(frame, select={"country": two})) == [
            "US gdp",
            "US cpi",
            "FR gdp",
            "FR cpi",
        ]
    coded = frame.assign(country=frame["country"].map({"US": 111, "DE": 134, "FR": 132}))
    assert_frame_equal(read_data(coded, select={"country": 134})[["gdp", "cpi"]], countries["DE"])
    assert list(read_data(coded, pivot="country"))[:2] == ["111 gdp", "111 cpi"]
    with pytest.raises(DataError, match="no row with 'USA'.*Did you mean 'US'"):
        read_data(frame, select={"country": "USA"})
    with pytest.warns(UserWarning, match="select = .*land.* has no effect"):
        read_data(frame, select={"land": "US"})
    with pytest.raises(DataError, match="2018Q1 appears a second time"):
        read_data(pd.concat([frame, frame[:1]]))


@pytest.mark.parametrize(("layout", "column"), [("sdmx", "MEASURE"), ("eurostat", "item")])
def test_a_selected_series_keeps_its_name(saved, layout, column):
    result = read_data(saved(LAYOUTS[layout](truth())), select={column: "cpi"}, columns=["cpi"])
    assert_frame_equal(result, truth()[["cpi"]])


def test_series_of_a_long_table_have_its_frequency_unless_they_clearly_have_their_own():
    months = pd.date_range("2000-01-01", periods=36, freq="MS")
    patchy = [0, 2, 4, 6, 7, 10, 12, 14, 16, 21]
    kept = {"all": months, "patchy": months[patchy], "two": months[[0, 3]], "gdp": months[::3]}
    frame = pd.DataFrame([(n, d, 1.5) for n in kept for d in kept[n]], columns=["id", "date", "x"])
    monthly = ["all", "patchy", "two"]
    assert read_data(frame, columns=monthly, ragged=monthly).count().tolist() == [36, 10, 2]
    assert str(read_data(frame, columns=["gdp"]).index[-1]) == "2002Q4"


def test_sdmx_series_that_do_not_overlap_are_not_spliced(saved):
    rows = [(f"I{2010 + 5 * (i > 3)}", p, 1.5) for i, p in enumerate(truth().index)]
    result = read_data(saved(lines(("UNIT", "TIME_PERIOD", "OBS_VALUE"), *rows)))
    assert result.count().to_dict() == {"I2010": 4, "I2015": 8}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    gaps=st.lists(st.integers(0, 100), min_size=20, max_size=40, unique=True),
    spelling=st.sampled_from(["%Y-%m-%d", "%Y-%m-%d %H:%M", "%d%b%Y", "%m/%d/%Y", "%Y%m%d"]),
    frequency=st.sampled_from(["monthly", "quarterly"]),
)
def test_surprises_are_summed_with_zeros_between(gaps, spelling, frequency):
    times = pd.Timestamp("1994-02-14 14:15") + pd.to_timedelta(np.cumsum(gaps), "D")
    surprises = pd.Series(np.sin(np.arange(len(times))), times)
    frame = pd.DataFrame({"date": times.strftime(spelling), "mps": surprises.to_numpy()})
    result = read_data(frame, frequency=frequency, aggregate="sum", ragged=())
    expected = surprises.resample(f"{frequency[0].upper()}S").sum()
    assert result.index.equals(expected.index.to_period(frequency[0].upper()))
    np.testing.assert_allclose(result["mps"], expected, atol=1e-14)


def test_no_surprise_is_made_up_where_a_series_is_not_known(saved):
    days = ["01-30", "03-20", "03-27", "05-15", "06-26", "08-21", "11-06"]
    values = ["", 0.5, "", 0.25, "", 1.5, ""]
    rows = zip((f"2001-{day}" for day in days), values, strict=True)
    with pytest.warns(UserWarning, match="no value for 2 event"):
        result = read_data(saved(lines(("date", "x"), *rows)), frequency="monthly", aggregate="sum")
    nan = np.nan
    np.testing.assert_array_equal(result["x"], [nan, nan, 0.5, 0, 0.25, nan, 0, 1.5, nan, nan, nan])


def test_meetings_as_month_day_and_year_in_one_number(saved):
    path = saved("MTGDATE,x\n111869,1\n121669,2\n11570,3\n12770,4\n31070,5\n")
    result = read_data(path, frequency="monthly", aggregate="sum")
    assert (str(result.index[0]), result["x"].tolist()) == ("1969-11", [1, 2, 7, 0, 5])


def test_meetings_dated_only_by_their_month(saved):
    months = [1, 3, 3, 5, 6, 8, 9, 11, 12, 14, 15]
    rows = [(2000 + (m - 1) // 12, (m - 1) % 12 + 1, 1) for m in months]
    path = saved(lines(("year", "month", "x"), *rows))
    result = read_data(path, frequency="monthly", aggregate="sum")
    assert result["x"].tolist() == [months.count(month) for month in range(1, 16)]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    layout=st.sampled_from(list(LAYOUTS)),
    edits=st.lists(
        st.tuples(st.integers(0, 250), st.integers(0, 30), st.text('019,;.\n"Q-/: x', max_size=5)),
        max_size=4,
    ),
)
def test_a_mangled_layout_is_read_or_refused(tmp_path_factory, layout, edits):
    text = LAYOUTS[layout](truth(length=6))
    for position, removed, inserted in edits:
        text = text[:position] + inserted + text[position + removed :]
    (path := tmp_path_factory.getbasetemp() / "mangled.csv").write_text(text)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            assert np.isfinite(read_data(path, ragged=()).to_numpy()).all()
    except DataError as error:
        assert str(error).endswith((".", "?"))


def test_flags_mark_real_values(saved):
    path = saved("date,x\n2000,1.5 p\n2001,: c\n2002,2 bep\n2003,3.5(P)\n2004,4*\n")
    with pytest.warns(UserWarning, match="flags on values"):
        np.testing.assert_array_equal(read_data(path)["x"], [1.5, np.nan, 2, 3.5, 4])


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "Asia/Tokyo", "US/Eastern"])
def test_local_midnights_in_utc(recwarn, zone):
    data = truth()
    in_utc = data.to_timestamp().tz_localize(zone).tz_convert("UTC")
    assert_frame_equal(read_data(in_utc), data)
    assert bool(recwarn) == (zone != "US/Eastern")


def test_the_last_moment_of_a_period_stays_in_it():
    data = truth()
    assert_frame_equal(read_data(data.to_timestamp(how="end").tz_localize("UTC")), data)


def test_names_among_details_and_over_several_rows(saved):
    body = "".join(f"2001.{month:02},1.5,2.5,3.5,4.5\n" for month in range(1, 13))
    stacked = ",S&P,Long,,Real\n,Comp.,Rate,Real,Total\nDate,P,GS10,Price,Price\n"
    assert list(read_data(saved(stacked + body))) == ["P", "GS10", "Real Price", "Real Total Price"]
    details = ";XX1.M.R;XX1.M.R_FLAGS\nEinheit;Prozent;\nFormat;P1M;\n2001-05;2,5;\n2001-06;3;\n"
    assert list(read_data(saved(details))) == ["XX1.M.R"]

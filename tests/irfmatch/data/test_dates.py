import pandas as pd
import pytest
from hypothesis import given, strategies as st

from irfmatch.data import read_data
from irfmatch.errors import DataError

ROMAN = ["", "I", "II", "III", "IV"]


def day(pattern, how="start"):
    return lambda period: period.to_timestamp(how=how).strftime(pattern)


def serial(period):
    return (period.to_timestamp() - pd.Timestamp("1899-12-30")).days


ANY_FREQUENCY = [
    day("%Y-%m-%d"),
    day("%Y-%m-%d", "end"),
    day("%Y-%m-%dT00:00:00"),
    day("%m/%d/%Y"),
    day("%d/%m/%Y"),
    day("%d.%m.%Y", "end"),
    day("%m/%d/%y"),
    day("%d%b%Y"),
    day('"%B %d, %Y"'),
    day("%Y%m%d"),
    day("%Y-%m"),
    day("%b-%y"),
    day("%Y %b"),
    serial,
]
SPELLINGS = {
    "Y": [str, lambda p: f"{p.year}.0", lambda p: f"{p.year}Y"],
    "Q": [
        *(
            lambda p, form=form: form.format(y=p.year, q=p.quarter, r=ROMAN[p.quarter])
            for form in (
                *("{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "{y} Q{q}", "Q{q} {y}", "{q}Q{y}", "{y}:{q}"),
                *("{y}:0{q}", "{y}.{q}", "{y}{q}", "{y}:{r}", "{y}T{q}", "{y}0{q}"),
            )
        ),
        lambda p: p.year + (p.quarter - 1) / 4,
    ],
    "M": [
        lambda p: f"{p.year}m{p.month}",
        lambda p: f"{p.year}M{p.month:02}",
        lambda p: f"{p.year}:{p.month}",
        lambda p: f"{p.month}/{p.year}",
        lambda p: p.year * 100 + p.month,
        lambda p: round(p.year + p.month / 100, 2),
        lambda p: round(p.year + (p.month - 1) / 12, 2),
    ],
}


def table(dates, header="date"):
    return f"{header},y\n" + "".join(f"{date},{i}.5\n" for i, date in enumerate(dates))


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("frequency", SPELLINGS)
def test_every_spelling(saved, frequency, backwards):
    periods = pd.period_range("1998-07", periods=30, freq=frequency)
    written = periods[::-1] if backwards else periods
    for spell in SPELLINGS[frequency] + ANY_FREQUENCY:
        data = read_data(saved(table(map(spell, written))))
        assert data.index.equals(periods), spell(periods[0])
        assert data["y"].iloc[0] == (29.5 if backwards else 0.5)


@given(
    frequency=st.sampled_from("QM"),
    offset=st.integers(-120, 100),
    length=st.integers(14, 40),
    choice=st.integers(0, 100),
)
def test_any_span(frequency, offset, length, choice):
    periods = pd.period_range(pd.Period("1970", frequency) + offset, periods=length)
    spell = SPELLINGS[frequency][choice % len(SPELLINGS[frequency])]
    frame = pd.DataFrame({"date": map(spell, periods), "y": 0.5})
    assert read_data(frame).index.equals(periods)


@pytest.mark.parametrize(
    ("header", "dates", "first"),
    [
        ("year,quarter", ["1959,3", "1959,4", "1960,1"], "1959Q3"),
        ("Year,Qtr", ["1959,Q3", ",Q4", "1960,Q1"], "1959Q3"),
        ("year,q", ["1959,III", "1959,IV", "1960,I"], "1959Q3"),
        ("Monat,Jahr", ["März,1959", "April,1959", "Mai,1959"], "1959-03"),
        ("year,month", ["1959,1", "1959,2", "1959,3"], "1959-01"),
        ("Year,Period", ["1959,M01", "1959,M02", "1959,M03"], "1959-01"),
        ("year,month,day", ["1959,3,31", "1959,6,30", "1959,9,30"], "1959Q1"),
        ("", [1959.25, 1959.5, 1959.75], "1959Q2"),
        ("vuosi,nelj", ["1960,1", "1959,4", "1959,3", "1959,2", "1959,1"], "1959Q1"),
        ("date", [1959.375, 1959.625, 1959.875], "1959Q2"),
        ("aasta", [1959, 1960, 1961], "1959"),
        ("when", range(195901, 195909), "1959-01"),
        ("date", ["59Q3", "59Q4", "60Q1"], "1959Q3"),
        ("date", ["1700Q3", "1700Q4", "1701Q1"], "1700Q3"),
        ("obs", [1, 2, 3], "0"),
    ],
)
def test_date_columns(saved, header, dates, first):
    data = read_data(saved(table(dates, header)), ragged=())
    assert (str(data.index[0]), list(data), len(data)) == (first, ["y"], len(dates))


@pytest.mark.parametrize("names", ["yr,mon,ym,q,m", "dec10,dec20,dec30,dec40,dec50"])
def test_series_with_names_like_dates_stay_series(saved, names):
    rows = "".join(f"1959Q{q},{q}.5,2.5,3.5,4,5\n" for q in (1, 2, 3))
    assert list(read_data(saved(f"date,{names}\n{rows}"))) == names.split(",")


def test_years_across_the_top(saved):
    data = read_data(
        saved("Updated,2024-06-28\n\nSeries,1990,1991,1992,1993\ny,1,2,3,4.5\nr,5,6,7,8\n")
    )
    assert data.loc["1993"].tolist() == [4.5, 8]


@pytest.mark.parametrize(
    ("dates", "message", "options", "first"),
    [
        (["01/01/2020", "01/02/2020"], "line 3.*--date-order", {"date_order": "dmy"}, "2020-01"),
        (["1959:2", "1959:3"], "line 2.*quarter or a month", {"start": "1959m2"}, "1959-02"),
        (["05Q1", "05Q2"], "century", {"start": "1905Q1"}, "1905Q1"),
        (["2020-01-06", "2020-01-07"], "daily", {"dates": "none"}, "0"),
        (["2020-01", "2020-07"], "6 months apart", {"dates": "none"}, "0"),
        (["1959Q1", "1959m4"], "line 3.*same kind", {"dates": "none", "start": 1990}, "1990"),
        (["2020-01-31", "2020-02-31"], "line 3.*not a valid date", {"dates": "none"}, "0"),
    ],
)
def test_doubtful_dates_are_not_guessed(saved, dates, message, options, first):
    path = saved(table(dates))
    with pytest.raises(DataError, match=message):
        read_data(path)
    assert str(read_data(path, **options).index[0]) == first


def test_unknown_dates_are_not_taken_for_labels(saved):
    with pytest.raises(DataError, match="'winter 1960' is not a date"):
        read_data(saved(table(["winter 1960", "autumn 1959", "summer 1959"], "when")))


def test_two_date_columns_must_agree(saved):
    path = saved(table(["1959Q1,1960Q1", "1959Q2,1960Q2"], "a,b"))
    with pytest.raises(DataError, match="other dates in column 2"):
        read_data(path)
    assert str(read_data(path, dates="b").index[0]) == "1960Q1"


@pytest.mark.parametrize(
    "sample",
    [
        *("1960Q1:1961Q4", "1960:1961", "1960:1:1961:4", "1960q1-1961q4", "1960.0:1961.75"),
        *("1960-01-01:1961-10-01", "1960Q1 to 1961Q4", "1960:", (pd.Period("1960Q1"), None)),
    ],
)
def test_samples(saved, sample):
    periods = pd.period_range("1959Q1", "1961Q4", freq="Q")
    assert read_data(saved(table(periods)), sample=sample).index.equals(periods[4:])


@pytest.mark.parametrize(
    ("sample", "message"),
    [("1958Q1:", "run from 1959Q1 to 1959Q2"), ("1959Q2:1959Q1", "ends before"), ("x", "FIRST")],
)
def test_bad_samples(saved, sample, message):
    with pytest.raises(DataError, match=message):
        read_data(saved(table(["1959Q1", "1959Q2"])), sample=sample)


def test_a_sample_of_undated_rows_counts_from_one(saved):
    path = saved("y\n1.5\n2.5\n3.5\n")
    assert read_data(path, sample="2:3")["y"].tolist() == [2.5, 3.5]
    with pytest.raises(DataError, match="no dates"):
        read_data(path, sample="1959Q1:")

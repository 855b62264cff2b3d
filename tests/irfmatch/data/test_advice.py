"""Whatever option a message advises, taking it leads to the right data, by key or by flag."""

import io
import re
import shlex
import tomllib
import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from irfmatch.cli.main import cli
from irfmatch.data import read_data
from irfmatch.errors import DataError
from irfmatch.study.data_section import DataSection, build_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
_ADVICE = re.compile(r'(\w+ = (?:"[^"]*"|\[.*?\]|\{.*?\}|\d+)) \((--(?:"[^"]*"|[^)"])*)\)')


def column(dates, values=None, header="date,y"):
    values = values or [i + 0.5 for i in range(len(dates))]
    return header + "\n" + "".join(f"{d},{v}\n" for d, v in zip(dates, values, strict=True))


DAYS = pd.bdate_range("2006-01-02", "2006-02-28")
MONTHS = pd.period_range("2018-01", periods=12, freq="M")
QUARTERS = [f"2018 Q{quarter}" for quarter in range(1, 5)]
STACKED = column(["2018", *QUARTERS, *MONTHS.strftime("%Y %b")], [9, 1, 2, 3, 4, *range(10, 22)])
HALVES = [0.5, 1.5, 2.5]
# A file, and each (first period, values) that it may mean. Any other outcome is wrong data.
CASES = {
    "daily": (column(DAYS.strftime("%d %b %y"), [*DAYS.month]), [("2006-01", [1, 2])]),
    "meetings": (column(["2001-01-30", "2001-03-02", "2001-03-20"]), [("2001-01", [0.5, 0, 4])]),
    "stacked": (STACKED, [("2018", [9]), ("2018Q1", [1, 2, 3, 4]), ("2018-01", [*range(10, 22)])]),
    "day counts": (
        column([10958, 11048, 11139]),
        [("1990Q1", HALVES), ("1929Q4", HALVES), ("2000Q1", HALVES)],
    ),
    "century": (column(["Mar-06", "Apr-06", "May-06"]), [("2006-03", HALVES), ("1906-03", HALVES)]),
    "century, newest first": (
        column(["07Q1", "06Q4", "06Q3"], HALVES[::-1]),
        [("2006Q3", HALVES), ("1906Q3", HALVES)],
    ),
    "numbered": (column(["1959:2", "1959:3", "1959:4"]), [("1959Q2", HALVES), ("1959-02", HALVES)]),
    "two dates": (
        column(["1959Q1,1960Q1", "1959Q2,1960Q2", "1959Q3,1960Q3"], header="a,b,y"),
        [("1959Q1", HALVES), ("1960Q1", HALVES)],
    ),
    "half years": (column(["2020-01", "2020-07", "2021-01"]), [("0", HALVES)]),
    "sparse": (
        column(MONTHS, [1, "", "", 2, "", "", 3, "", "", 4, "", ""]),
        [("2018Q1", [1, 2, 3, 4])],
    ),
    "code": (column(QUARTERS, [*HALVES, -999]), [("2018Q1", HALVES), ("2018Q1", [*HALVES, -999])]),
    "mark": (column(QUARTERS, [*HALVES, "k.A."]), [("2018Q1", HALVES)]),
    "decimal": ("y;z\n1,234;5\n2,345;6\n", [("0", [1.234, 2.345]), ("0", [1234, 2345])]),
    "same name": (
        column(QUARTERS[:3], [f"{v},7" for v in HALVES], "date,y,y"),
        [("2018Q1", HALVES)],
    ),
}
# No option can mend these, so none may be offered.
HOPELESS = {
    "one bad date": column([*QUARTERS[:3], "latest"]),
    "half years, newest first": column(["2021-01", "2020-07", "2020-01"]),
    "a value with a remark": column(QUARTERS, [*HALVES, "3.5 (est.)"]),
    "a repeated row": column([*QUARTERS, QUARTERS[0]]),
}


def outcomes(read, taken=()):
    """The frames at the ends of all ways to follow advice, one option at a time."""
    try:
        yield read(taken)
    except DataError as error:
        advice = [pair for pair in _ADVICE.findall(str(error)) if pair not in taken]
        assert advice and len(taken) < 4, f"{taken} ends in: {error}"
        for pair in advice:
            yield from outcomes(read, (*taken, pair))


def keys(taken):
    return {key: value for text, _ in taken for key, value in tomllib.loads(text).items()}


def by_command(path, taken):
    flags = shlex.split(" ".join(flag for _, flag in taken))
    result = CliRunner().invoke(cli, ["data", str(path), "--columns", "y", "--csv", *flags])
    if result.exit_code:
        raise DataError(result.stderr)
    frame = pd.read_csv(io.StringIO(result.stdout), dtype={"date": str})
    return frame.set_index("date") if "date" in frame else frame


READERS = {
    "library": lambda path, taken: read_data(path, columns=["y"], **keys(taken)),
    "study": lambda path, taken: build_data(DataSection(file=str(path), **keys(taken)), ".", ["y"]),
    "command": by_command,
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("case", CASES)
def test_advice_leads_to_the_right_data(saved, case, reader):
    text, meanings = CASES[case]
    path = saved(text)
    with pytest.raises(DataError):
        READERS[reader](path, ())
    frames = outcomes(lambda taken: READERS[reader](path, taken))
    found = {(str(frame.index[0]), tuple(frame["y"])) for frame in frames}
    assert found == {(first, tuple(values)) for first, values in meanings}


@pytest.mark.parametrize("case", HOPELESS)
def test_no_option_is_offered_where_none_helps(saved, case):
    with pytest.raises(DataError) as caught:
        read_data(saved(HOPELESS[case]), columns=["y"])
    assert not _ADVICE.search(str(caught.value))


def test_the_advice_of_a_warning_leads_to_the_right_data(saved):
    path = saved(column(["2001-01-30", "2001-02-14", "2001-03-22", "2001-05-15"]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert np.isnan(read_data(path).loc["2001-04", "y"])
    result = read_data(path, **keys(_ADVICE.findall(str(caught[0].message))))
    assert result["y"].tolist() == [0.5, 1.5, 2.5, 0, 3.5]


def test_the_command_fails_on_a_bad_cell(saved):
    result = CliRunner().invoke(cli, ["data", str(saved(HOPELESS["a value with a remark"]))])
    assert result.exit_code == 1 and "line 5, column 2" in result.stderr


def test_the_command_shows_what_it_understood(saved):
    result = CliRunner().invoke(cli, ["data", str(saved(STACKED))])
    shown = [line.split() for line in result.stdout.splitlines()]
    assert result.exit_code == 0 and "Layout: a column for each series." in result.stdout
    assert ["y", "quarterly", "2018Q1", "2018Q4", "4"] in shown
    assert ["y", "monthly", "2018-01", "2018-12", "12"] in shown
    assert "--frequency quarterly" in result.stderr
    result = CliRunner().invoke(cli, ["data", str(saved(STACKED)), "--frequency", "monthly"])
    assert "1 monthly series of 12 rows, from 2018-01 to 2018-12." in result.stdout

import tracemalloc

import pytest

from irfmatch.data import read_data
from irfmatch.errors import DataError

pytestmark = pytest.mark.filterwarnings("error")
VALUES = [2.5, 1.5, 4.5, 3.5, 7.5, 5.5]


def numbered(name, numbers):
    return f"{name},x\n" + "".join(f"{n},{x}\n" for n, x in zip(numbers, VALUES, strict=True))


@pytest.mark.parametrize("name", ["t", "", "id", "Index", "trend"])
def test_rows_that_count_down_are_questioned(saved, name):
    path = saved(numbered(name, range(6, 0, -1)))
    with pytest.raises(DataError, match=r"column 1 .* counts down from 6 to 1"):
        read_data(path, columns=["x"])
    assert list(read_data(path, columns=["x"], dates="none")["x"]) == VALUES


def test_rows_that_skip_a_number_are_questioned(saved):
    with pytest.warns(UserWarning, match="line 5.*go from 3 to 5"):
        read_data(saved(numbered("t", [1, 2, 3, 5, 6, 7])), columns=["x"])


@pytest.mark.parametrize(
    ("name", "first", "quarter", "month"),
    [("qdate", 0, "1960Q1", "1960-01"), ("date", -4, "1959Q1", "1959-09")],
)
def test_statas_raw_dates_get_the_start_that_dates_them(saved, name, first, quarter, month):
    path = saved(numbered(name, range(first, first + 6)))
    with pytest.warns(UserWarning, match=f"Stata's quarters.*{quarter}.*months.*{month}"):
        read_data(path)
    for start in (quarter, month):
        assert str(read_data(path, start=start).index[0]) == start


@pytest.mark.parametrize("name", ["t", "time", "obs"])
def test_plain_row_numbers_pass_in_silence(saved, name):
    assert list(read_data(saved(numbered(name, range(1, 7))))["x"]) == VALUES


def test_a_small_file_takes_little_memory(saved):
    path = saved(numbered("t", range(1, 7)))
    read_data(path)
    tracemalloc.start()
    try:
        read_data(path)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()

"""Reading data."""

from datetime import date

import numpy as np
import pytest

from epiderive.tables import read, series
from symbolic.errors import InputError


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_bytes(text.encode())
        return tmp_path / "data.csv"

    return write


def test_rows_are_sorted_and_cut_and_time_starts_at_the_first(written):
    text = '\ufeffa b,Date,note\r\n5,2020-03-02,\r\n\r\nx,2020-01-01,\r\n,2020-02-28,"x, y"\r\nNA,2020-02-29,\r\n'
    found = series(read(written(text)), ["a b"], first=date(2020, 2, 1), last="2020-03-02")
    assert found.t.tolist() == [0, 1, 3]
    assert found.dates[0] == "2020-02-28"
    np.testing.assert_array_equal(found.columns["a b"], [np.nan, np.nan, 5])


def test_columns_in_memory_keep_every_digit():
    found = series(read({"week": np.array([2, 2.5, 4]), "y": [1 / 3, None, 1e-300]}), ["y"])
    assert (found.t.tolist(), found.dates) == ([0, 0.5, 2], None)
    np.testing.assert_array_equal(found.columns["y"], [1 / 3, np.nan, 1e-300])


def test_a_frame_may_hold_its_dates_in_the_index():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"y": [1, 2]}, pandas.to_datetime(["2021-01-01", "2021-01-08"]))
    assert series(read(frame), ["y"]).t.tolist() == [0, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no data"),
        ("t,case\n0,1\n", 'no column "cases"; did you mean "case"'),
        ("t,cases,cases\n0,1,2\n", "several columns"),
        ("cases,deaths\n0,1\n", "cannot hold the times"),
        ("t,cases\n0,1\n\n1,many\n", 'csv:4: "many" in the column "cases" is not a number'),
        ("t,cases\n0,1\n1,1,200\n", "csv:3: this row has 3 cells"),
        ("t,cases\n0,1\n0,2\n", "csv:3: 0 is also on line 2"),
        ("t,cases\n2021-02-28,1\n2021-02-29,2\n", 'csv:3: "2021-02-29" in the column "t" is not a time'),
        ('t,cases\n0,"1\n', "not CSV"),
        ("t,cases\n0,1\n", "fewer than two rows"),
    ],
)
def test_a_fault_is_named_with_its_place(written, text, message):
    with pytest.raises(InputError, match=message):
        series(read(written(text)), ["cases"])

import numpy as np

from codegen.text.table import table


def test_columns_are_aligned_and_rounded():
    columns = {"name": ["a", "long"], "value": np.array([1 / 3, 1234567.8]), "known": (True, False)}
    assert table(columns, ["A doubt."]).splitlines() == [
        "name     value  known",
        "   a  0.333333   True",
        "long   1234568  False",
        "# A doubt.",
    ]


def test_a_long_table_shows_its_ends():
    *lines, remark = table({"t": np.arange(1000)}).splitlines()
    assert " ".join(lines).split() == ["t", "0", "1", "2", "3", "4", "...", "995", "996", "997", "998", "999"]
    assert remark.startswith("# 1,000 rows")

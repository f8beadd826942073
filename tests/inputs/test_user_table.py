import numpy as np
import pytest

from diffgeo.inputs.tables.user_table import UserTable


def numbers_of(cells):
    return UserTable(["a"], len(cells), lambda _: cells).plain_numbers("a")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["1.5", " -2e3"], [1.5, -2000]), (["1", None, 2], [1, np.nan, 2]), ([], [])],
)
def test_a_column_of_numbers(cells, expected):
    np.testing.assert_array_equal(numbers_of(cells), expected)


@pytest.mark.parametrize("cells", [["1", "2 m"], ["1,5"], ["1\x002", "3"]])
def test_a_column_with_more_than_numbers(cells):
    assert numbers_of(cells) is None


def test_changing_the_numbers_of_one_table_does_not_affect_another():
    numbers_of(["1", "2"])[0] = 9
    assert numbers_of(["1", "2"]).tolist() == [1, 2]

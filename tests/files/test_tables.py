import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diffgeo.files.tables import read_delimited

CELLS = st.sampled_from(["1.5", "x y", "z ", "a", "b"] * 4 + ["", " ", " 2", '"q,r"'])


@pytest.mark.slow
@given(st.lists(st.tuples(CELLS, CELLS), max_size=5), st.sampled_from(["\n", "\r\n", "\r"]), st.booleans())
@settings(max_examples=500, deadline=None, derandomize=True)
def test_plain_or_not_a_table_has_the_cells_that_python_s_reader_finds(rows, newline, ends_in_one):
    text = newline.join(map(",".join, [("a", "b"), *rows])) + newline * ends_in_one
    read = enumerate(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True), start=1)
    right = {line: cells for line, cells in read if "".join(cells).strip() and cells != ["a", "b"]}
    table = read_delimited(text, lambda names: names == ["a", "b"], "t.csv")
    assert list(table.lines) == list(right)
    assert list(map(list, zip(*table.columns.values(), strict=True))) == list(right.values())

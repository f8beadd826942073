"""A program written against a release keeps working."""

import pytest

from .offer import offer
from .promise import breaks, each_recorded


@pytest.mark.slow
@each_recorded("offered.txt")
def test_nothing_that_was_offered_has_gone(file):
    assert breaks(file.read_text("utf-8").splitlines(), offer()) == []


def test_what_counts_as_a_break():
    released = ["f(a)", "f(a) is required", "diffgeo link --dem"]
    assert breaks(released, ["f(a)", "f(b)", "diffgeo link --dem", "g(a) is required"]) == []
    assert breaks(released, ["diffgeo link --dem"]) == ["f(a)"]
    for added in ("f(b) is required", "diffgeo link --x is required"):
        assert breaks(released, [*released, added]) == [added]

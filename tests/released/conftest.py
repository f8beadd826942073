import pytest

from .promise import copy_of


@pytest.fixture
def stored(file, tmp_path):
    """A copy of a recorded file, among copies of the rest of its release."""
    return copy_of(file.parent, tmp_path) / file.name

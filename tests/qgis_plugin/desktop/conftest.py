import faulthandler
import gc
import os
import sys

import pytest

from .user import User


@pytest.fixture
def new_user(monkeypatch):
    """An empty project with the dock open. An exception in any slot fails the test."""
    # A dialog that nobody answers would otherwise block the test for ever.
    faulthandler.dump_traceback_later(
        int(os.environ.get("DIFFGEO_PATIENCE_S", 300)), exit=True, file=sys.__stderr__
    )
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: raised.append(error))
    user = User()
    yield user
    user.close_project()
    # Otherwise a worker thread of a later test might delete these layers. Qt allows only this thread to.
    gc.collect()
    if raised:
        raise raised[0]


@pytest.fixture
def user(new_user):
    """A project with the sample terrain on the map."""
    new_user.load_sample()
    return new_user

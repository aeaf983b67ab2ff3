import logging

import pytest

from tests.service.workbench import Workbench


@pytest.fixture
def bench(tmp_path, engine):
    return Workbench(tmp_path, engine)


@pytest.fixture(autouse=True)
def _logging_is_put_back(monkeypatch):
    """A command that runs in the test's own process sets up the log for good."""
    monkeypatch.setattr(logging.root, "handlers", list(logging.root.handlers))
    monkeypatch.setattr(logging, "raiseExceptions", True)
    yield
    logging.root.setLevel(logging.WARNING)
    logging.getLogger("crecida").setLevel(logging.NOTSET)

import time

import pytest


@pytest.fixture(autouse=True)
def local_zone(monkeypatch):
    """New York's rule, spelled out so that no database of zones is needed."""
    monkeypatch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()

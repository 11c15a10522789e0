from types import SimpleNamespace

import pytest

from fairpremia.sources.downloads import client
from fairpremia.sources.downloads.registry import download
from tests.sources.downloads.publishers import TODAY, serve_publishers


@pytest.fixture
def publishers():
    with serve_publishers() as served:
        yield served


@pytest.fixture
def inbox(tmp_path):
    return tmp_path / "inbox"


@pytest.fixture
def said():
    return []


@pytest.fixture
def get(publishers, inbox, said):
    """``get("fred", retries=0)`` downloads from the loopback server, and gives the new names."""

    def get_source(source, today=TODAY, **changes):
        written = download(source, inbox, publishers.settings(**changes), said.append, today)
        return [path.name for path in written]

    return get_source


@pytest.fixture
def waits(monkeypatch):
    """The client's pauses, recorded in place of being slept."""
    seconds = []
    clock = SimpleNamespace(sleep=seconds.append, monotonic=client.time.monotonic)
    monkeypatch.setattr(client, "time", clock)
    return seconds

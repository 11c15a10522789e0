import pytest

from fairpremia.sources.files import delimited


@pytest.fixture
def saved(tmp_path):
    """``saved(text or bytes, name)`` writes a file and returns its path."""

    def save(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a file of a few rows span several blocks."""
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)

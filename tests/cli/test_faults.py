"""A damaged warehouse and a home that cannot be written get a cure, and no traceback."""

import errno
from pathlib import Path

import pytest

from fairpremia.warehouse.reading import connect

BLOCK, HEADERS = 262_144, 3 * 4096


@pytest.mark.parametrize("command", ["sql", "report", "export", "verify"])
def test_a_corrupt_block_is_named_with_its_cure(published, cli, tmp_path, command):
    file = published.home.warehouse
    with connect(file, read_only=True) as connection:
        blocks = "SELECT DISTINCT block_id FROM pragma_storage_info('store.premia')"
        ids = [n for (n,) in connection.execute(f"{blocks} WHERE block_id >= 0").fetchall()]
    content = bytearray(file.read_bytes())
    for block in ids:
        content[HEADERS + block * BLOCK + 100] ^= 0xFF
    file.unlink()
    file.write_bytes(content)
    arguments = {"sql": ["FROM premia"], "export": [tmp_path / "out"], "verify": [1]}

    done = cli(command, *arguments.get(command, []), "--home", published.home.root)

    assert done.code == 1
    assert "warehouse.duckdb is damaged. Restore it from a copy" in done.err


@pytest.mark.parametrize("command", ["run", "serve", "demo"])
def test_a_read_only_home_is_named_with_its_cure(published, cli, monkeypatch, command):
    make_folder = Path.mkdir

    def refuse(path, *arguments, **options):  # permissions would not stop root, as in CI
        if not path.exists():
            raise OSError(errno.EROFS, "Read-only file system", str(path))
        make_folder(path, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr("signal.signal", lambda *arguments: None)

    done = cli(command, "--home", published.home.root)

    assert done.code == 1
    assert str(published.home.root) in done.err
    assert "Read-only file system" in done.err
    assert "--home" in done.err

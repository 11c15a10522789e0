import sqlite3
from contextlib import closing

import pytest

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration.history import set_aside_if_damaged
from fairpremia.warehouse.home import Home

DAMAGE = {
    "overwritten": lambda content: b"not a database" * 100,
    "cut short": lambda content: content[: len(content) // 2],
    "a bad page": lambda content: content[:20480] + b"\xff" * 4096 + content[24576:],
}


@pytest.fixture
def database(tmp_path, monkeypatch):
    file = Home(tmp_path).prefect / "prefect.db"
    file.parent.mkdir()
    monkeypatch.setenv("PREFECT_HOME", str(file.parent))
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute("CREATE TABLE runs (name)")
        connection.executemany("INSERT INTO runs VALUES (?)", [["x" * 100]] * 1000)
    return file


def test_a_sound_database_stays(database, tmp_path):
    set_aside_if_damaged(Home(tmp_path))
    assert list(database.parent.iterdir()) == [database]


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_database_is_moved_aside(database, tmp_path, damage):
    database.write_bytes(damaged := damage(database.read_bytes()))
    set_aside_if_damaged(Home(tmp_path))
    (aside,) = database.parent.iterdir()
    assert aside.name.startswith("damaged-")
    assert aside.read_bytes() == damaged


def test_a_database_outside_the_home_is_named_and_left_alone(database, tmp_path):
    database.write_bytes(b"not a database" * 100)
    with pytest.raises(FairpremiaError, match=r"prefect\.db is damaged, move it away"):
        set_aside_if_damaged(Home(tmp_path / "another"))
    assert database.exists()

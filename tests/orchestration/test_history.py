import sqlite3
from contextlib import closing

import pytest

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration import history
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


@pytest.fixture
def blank(tmp_path, monkeypatch):
    file = tmp_path / "install" / "blank.db"
    monkeypatch.setattr(history, "_blank", lambda: file)
    return file


def n_runs(database):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_a_new_home_starts_from_the_blank_and_an_old_one_keeps_its_own(database, blank, tmp_path):
    history.keep_as_blank()
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("INSERT INTO runs VALUES ('later')")
    assert not history.start_from_blank(Home(tmp_path))
    assert n_runs(database) == 1001

    database.unlink()
    assert not history.start_from_blank(Home(tmp_path))
    assert n_runs(database) == 1000


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_blank_is_made_again(database, blank, tmp_path, damage):
    history.keep_as_blank()
    blank.write_bytes(damage(blank.read_bytes()))
    database.unlink()
    assert history.start_from_blank(Home(tmp_path))
    assert not database.exists()


def test_an_install_that_cannot_keep_a_blank_does_without(database, blank, tmp_path):
    blank.parent.write_text("a file, where the folder would be")
    history.keep_as_blank()
    database.unlink()
    assert history.start_from_blank(Home(tmp_path))

import threading

import pytest

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.tasks.read_ahead import read_ahead
from fairpremia.warehouse.loading import Load
from tests.small_inputs import write_sheets


@pytest.fixture
def loads(tmp_path):
    paths = [
        write_sheets(tmp_path / f"{n}.csv", banks={f"bank{n}": ("Bank", 100.0, 90.0, 1.0)})
        for n in range(9)
    ]
    paths[2].write_text("no,known,table\n1,2,3\n")
    return dict.fromkeys(paths, Load("", InputSettings()))


def test_each_file_gets_its_own_rows_whatever_became_of_the_one_before(loads):
    with read_ahead(loads) as files:
        for n, (path, pieces) in enumerate(files):
            if n == 2:
                with pytest.raises(InputError, match=path.name):
                    list(pieces)
            elif n == 5:
                next(pieces)  # and the rest is never taken
            else:
                _, chunk = pieces
                assert set(chunk.tables["balance_sheets"]["bank_id"]) == {f"bank{n}"}
    assert n == 8


def test_a_run_that_stops_early_leaves_no_thread(loads):
    with read_ahead(loads) as files:
        next(files)
    assert not [each for each in threading.enumerate() if each.name.startswith("fairpremia-reader")]

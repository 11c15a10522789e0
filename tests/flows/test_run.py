"""``fairpremia run`` with nothing else started: Prefect's ephemeral server comes and goes."""

import json
import shutil

import pytest

from tests.processes import eventually, fairpremia, is_alive, read_until, start_fairpremia
from tests.small_inputs import write_restatement


@pytest.mark.full_size
def test_a_killed_run_leaves_no_server_and_the_next_reads_the_inbox(published, tmp_path):
    home = published.home
    shutil.copy(write_restatement(tmp_path / "restated.csv"), home.inbox)
    words = ("run", "--only", "mcculloch_1981", "--home", home.root)
    before = home.warehouse.read_bytes()

    with start_fairpremia(*words) as doomed:
        read_until(doomed, "restated.csv")
        servers = doomed.children(recursive=True)
        doomed.kill()

    assert servers
    eventually(lambda: not any(map(is_alive, servers)), seconds=60)
    assert home.warehouse.read_bytes() == before

    done = fairpremia(*words, "--format", "json")

    assert done.returncode == 0, done.stderr
    assert "Published version 2" in done.stderr
    assert "Traceback" not in done.stderr
    assert [row["bank_id"] for row in json.loads(done.stdout)] == ["odd", "long", "short"]
    assert published.value("SELECT flow_run_id FROM versions WHERE version = 2")
    assert home.report.exists()

"""Two Dask workers give the tables of one process, bit for bit."""

import logging
import os
import signal
from contextlib import suppress
from dataclasses import replace

import pytest

from fairpremia.errors import FairpremiaError
from fairpremia.sources.sample.market import write_sample
from fairpremia.tasks import cluster
from fairpremia.tasks.work import Batch

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("cluster")]


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    return write_sample(folder, n_insured_banks=12, n_listed_banks=3, n_quarters=2)


@pytest.fixture(scope="module")
def in_one_process(build, sample):
    results = build(*sample).results()
    assert len(results["premia"]["estimator"].unique()) == 7
    return results


@pytest.fixture(scope="module")
def address():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    ) as two_workers:
        yield two_workers.scheduler_address


def test_a_local_cluster_gives_the_same_tables(build, sample, in_one_process):
    with cluster.executor_for("local") as executor:
        assert build(*sample, executor=executor).results() == in_one_process


def test_a_worker_killed_in_the_middle_of_a_batch_changes_nothing(
    build, sample, in_one_process, address, tmp_path
):
    victim = tmp_path / "victim"

    def die_once(batch):
        with suppress(FileExistsError):
            with victim.open("x") as file:
                file.write(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return batch.compute(**batch.arguments)

    with cluster.executor_for(address) as executor:

        def with_an_accident(batches):
            return executor(replace(b, compute=die_once, arguments={"batch": b}) for b in batches)

        built = build(*sample, executor=with_an_accident)

    assert int(victim.read_text()) != os.getpid()
    assert built.results() == in_one_process


def test_workers_with_other_code_are_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "code_version", lambda: "0.0+other")
    with (
        cluster.executor_for(address) as executor,
        pytest.raises(FairpremiaError, match="Install the same release"),
    ):
        list(executor(iter([Batch(dict, {})])))


def test_an_address_that_is_not_one_is_explained():
    with (
        cluster.executor_for("pigeon://127.0.0.1") as executor,
        pytest.raises(FairpremiaError, match="or use --dask local"),
    ):
        list(executor(iter([Batch(dict, {})])))

"""prefect.yaml, on a Prefect server and a worker started as the manual says."""

import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from fairpremia.settings.serve import ServeSettings
from tests.conftest import ROOT, Built
from tests.flows.prefect_api import Api
from tests.processes import BIN, clean_environment, eventually, is_alive
from tests.sources.downloads.publishers import serve_publishers


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def prefect_in_background(words, environment, folder):
    with (folder / f"{words[0]}.log").open("w") as log:
        process = psutil.Popen(
            [BIN / "prefect", *words], env=environment, cwd=folder, stdout=log, stderr=log
        )
    try:
        yield
    finally:
        for each in filter(is_alive, [*process.children(recursive=True), process]):
            each.kill()
        process.wait()


@pytest.mark.full_size
def test_a_server_a_worker_and_deploy_all_complete_a_scheduled_run(small_market, tmp_path):
    built, port = Built(tmp_path / "home"), free_port()
    shutil.copytree(small_market.folder, built.home.inbox)
    shutil.copy(ROOT / "prefect.yaml", tmp_path)  # and no source: the installed package runs
    api = Api(f"http://127.0.0.1:{port}")
    environment = clean_environment(
        FAIRPREMIA_HOME=built.home.root,
        PREFECT_HOME=tmp_path / "prefect",
        PREFECT_API_URL=f"{api.url}/api",
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS=2,
        PREFECT_WORKER_QUERY_SECONDS=1,
    )
    server = ["server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    worker = ["worker", "start", "--pool", "fairpremia", "--type", "process"]

    with ExitStack() as running:
        # Should the clock reach the download's schedule, it finds only our own server.
        built.home.settings_file.write_text(running.enter_context(serve_publishers()).toml)
        running.enter_context(prefect_in_background(server, environment, tmp_path))
        eventually(api.is_up)
        running.enter_context(prefect_in_background(worker, environment, tmp_path))
        eventually(lambda: [p for p in api.post("/work_pools/filter") if p["base_job_template"]])
        deploy = [BIN / "prefect", "--no-prompt", "deploy", "--all"]
        subprocess.run(deploy, env=environment, cwd=tmp_path, check=True)

        deployments = api.deployments()
        soon = datetime.now(UTC) + timedelta(seconds=12)
        once = {"schedule": {"rrule": f"DTSTART:{soon:%Y%m%dT%H%M%S}\nRRULE:FREQ=DAILY;COUNT=1"}}
        inbox = deployments["weekday-inbox"]
        api.client.post(f"/deployments/{inbox['id']}/schedules", json=[once]).raise_for_status()
        run = api.finished_run(inbox)

    assert run["state_type"] == "COMPLETED", run["state"]["message"]
    assert run["auto_scheduled"]
    assert built.value("SELECT flow_run_id FROM versions") == run["id"]
    assert built.value("SELECT count(*) FROM premia WHERE status = 'ok'") == 18

    # Prefect ignores a misspelt key, so see that each one arrived, and agrees with `serve`.
    served = ServeSettings()
    crons = {"weekday-inbox": served.run_cron, "weekday-download": served.download_cron}
    assert deployments.keys() == crons.keys()
    for name, deployment in deployments.items():
        (schedule,) = (each["schedule"] for each in deployment["schedules"])
        assert (schedule["cron"], schedule["timezone"]) == (crons[name], served.timezone)
        assert deployment["global_concurrency_limit"] is None
        assert deployment["job_variables"]["env"]["DO_NOT_TRACK"] == "1"
        assert deployment["parameters"] == {"home": str(built.home.root)}

"""One ``fairpremia serve``, with a password, and what its API and its UI show."""

import re
import shutil
import signal
from types import SimpleNamespace

import httpx
import pytest

from fairpremia.orchestration.alerts import Alerts
from fairpremia.orchestration.server import served_address
from fairpremia.orchestration.watching import RunWatcher
from fairpremia.warehouse.home import Home
from tests.conftest import Built
from tests.flows.prefect_api import Api
from tests.orchestration.webhook import serve_webhook
from tests.processes import eventually, fairpremia, is_alive, read_until, start_fairpremia
from tests.small_inputs import HOSTILE_NAME, write_csv
from tests.sources.downloads.publishers import ERROR_PAGE, N_BANKS, serve_publishers

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("serve")]

USER, PASSWORD = "analyst", "for this test only"
FOR_RUNS = "lane_golen.paths=25000"
NO_SCHEDULES = ("--set", "serve.run_cron=", "--set", "serve.download_cron=")


def address_of(process):
    return re.search(r"http://\S+", read_until(process, "The Prefect UI is at"))[0]


def assert_stops_cleanly(process, stop):
    descendants = process.children(recursive=True)
    process.send_signal(stop)
    assert process.wait(60) == 0
    assert len(descendants) >= 2
    assert not any(map(is_alive, descendants))
    assert "Traceback" not in process.stderr.read()


@pytest.fixture(scope="module")
def webhook():
    with serve_webhook() as served:
        yield served


@pytest.fixture(scope="module")
def served(tmp_path_factory, webhook):
    built = Built(tmp_path_factory.mktemp("served"))
    words = ("serve", "--port", 0, "--home", built.home.root, *NO_SCHEDULES, "--set", FOR_RUNS)
    secrets = (f"serve.auth={USER}:{PASSWORD}", f"serve.alert_url=http://{webhook.host}/hook")
    with start_fairpremia(*words, *(f"--set={secret}" for secret in secrets)) as process:
        try:
            api = Api(address_of(process), (USER, PASSWORD))
            yield SimpleNamespace(built=built, home=built.home.root, api=api, process=process)
            assert_stops_cleanly(process, signal.SIGTERM)
        finally:
            if is_alive(process):
                process.kill()


@pytest.fixture(scope="module")
def run_id(served, small_market):
    """A run started by hand finds the server, and so shows in its UI."""
    done = fairpremia("run", small_market.folder, "--only", "mcculloch_1981", "--home", served.home)
    assert done.returncode == 0, done.stderr
    assert "ephemeral" not in done.stderr
    return served.built.value("SELECT flow_run_id FROM versions")


def test_it_listens_on_loopback_only_and_asks_for_the_password(served):
    sockets = [c for child in served.process.children() for c in child.net_connections()]
    assert {c.laddr.ip for c in sockets if c.status == "LISTEN"} == {"127.0.0.1"}
    assert httpx.post(f"{served.api.url}/api/flows/filter", trust_env=False).status_code == 401


def test_a_second_serve_is_refused(served):
    done = fairpremia("serve", "--port", 0, "--home", served.home, *NO_SCHEDULES)
    assert done.returncode == 1
    assert "already running" in done.stderr


def test_every_parameter_in_the_form_is_described(served):
    deployments = served.api.deployments()
    assert set(deployments) == {"weekday-inbox", "weekday-download"}
    for deployment in deployments.values():
        fields = deployment["parameter_openapi_schema"]["properties"]
        assert deployment["parameters"] == {"home": str(served.home), "settings": [FOR_RUNS]}
        assert [name for name, field in fields.items() if not field.get("description")] == []


def test_a_run_reads_like_the_pipeline(served, run_id):
    eventually(lambda: len(served.api.tasks(run_id)) >= 9, 60)
    tasks = served.api.tasks(run_id)
    names = {task["id"]: task["name"] for task in tasks}
    edges = {
        (names[source["id"]], task["name"])
        for task in tasks
        for source in task["task_inputs"].get("wait_for", ())
    }
    assert edges >= {
        ("Read new files", "Fit curves"),
        ("Fit curves", "McCulloch 1981"),
        ("Fit curves", "Banks' holdings"),
        ("McCulloch 1981", "Audit the results"),
        ("Audit the results", "Publish"),
        ("Publish", "Write the report"),
    }
    assert ("McCulloch 1981", "Banks' holdings") not in edges
    assert served.api.client.get(f"/flow_runs/{run_id}").json()["name"].endswith("1 published")

    def messages():
        logs = served.api.post("/logs/filter", logs={"flow_run_id": {"any_": [run_id]}})
        return "\n".join(log["message"] for log in logs)

    eventually(lambda: f"Report:    {served.built.home.report}" in messages(), 60)
    assert "Published version 1: curves on" in messages()
    assert "6 read, 0 skipped, 0 quarantined" in messages()

    artifacts = served.api.artifacts(run_id)
    assert set(artifacts) == {"dearest-banks", "yield-curve", "changes", "validation"}
    assert "data:image/png;base64" in artifacts["yield-curve"]["data"]


def test_serve_prints_the_outcome_and_alerts_to_stale_inputs(served, run_id, webhook):
    assert "completed. Published version 1." in read_until(served.process, "A run by hand")
    assert "balance sheets to 2022-12-31" in read_until(served.process, "Warning: Stale")
    assert eventually(lambda: webhook.received)[0]["subject"] == "fairpremia: the inputs are stale"


def test_the_ui_shows_a_banks_name_as_text(served, run_id, browser):
    artifact = served.api.artifacts(run_id)["dearest-banks"]
    page = browser.new_page()
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(served.api.url), lambda route: route.abort())

    page.goto(served.api.url)
    page.locator("input[type=password]").fill(f"{USER}:{PASSWORD}")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("/dashboard"))
    page.goto(f"{page.url.partition('/dashboard')[0]}/artifacts/artifact/{artifact['id']}")

    page.get_by_role("cell", name=HOSTILE_NAME, exact=True).wait_for()
    assert page.locator("td b").count() == 0


def test_an_identical_run_publishes_nothing(served, run_id, small_market):
    done = fairpremia("run", small_market.folder, "--only", "mcculloch_1981", "--home", served.home)
    assert done.returncode == 0
    assert "Nothing has changed, so version 1 is still current" in done.stderr


def test_a_failed_run_says_why_on_the_terminal_and_in_the_ui(served, run_id, webhook, tmp_path):
    before = served.built.home.warehouse.read_bytes()
    file = write_csv(tmp_path / "fruit.csv", "fruit,weight", [("pear", 3)])

    done = fairpremia("run", file, "--home", served.home)

    assert (done.returncode, done.stdout) == (1, "")
    assert f"Error: {file}" in done.stderr
    assert "Traceback" not in done.stderr
    assert served.built.home.warehouse.read_bytes() == before
    (why,) = served.api.post("/artifacts/filter", artifacts={"key": {"any_": ["failure"]}})
    run = served.api.client.get(f"/flow_runs/{why['flow_run_id']}").json()
    assert "fruit.csv" in why["data"]
    assert run["state_type"] == "FAILED"
    assert "fruit.csv" in run["state"]["message"]
    assert "Version 1 is still current" in read_until(served.process, "A run by hand failed")
    assert eventually(lambda: [each for each in webhook.received if "fruit.csv" in each["body"]])


def test_only_this_homes_unfinished_runs_are_marked_as_crashed(served, tmp_path):
    api, flow = served.api, served.api.post("/flows/", name="fairpremia-run")["id"]
    running = {"state": {"type": "RUNNING"}}
    ours, theirs = (
        api.post("/flow_runs/", flow_id=flow, parameters={"home": str(home)}, **running)
        for home in (tmp_path, tmp_path / "another")
    )
    task = api.post("/task_runs/", flow_run_id=ours["id"], task_key="k", dynamic_key="0", **running)
    subflow = api.post("/flow_runs/", flow_id=flow, parent_task_run_id=task["id"], **running)
    home = Home(tmp_path)

    RunWatcher(served_address(served.built.home), home, Alerts(None, home)).crash_orphans()

    states = [api.client.get(f"/flow_runs/{run['id']}").json() for run in (ours, subflow, theirs)]
    assert [run["state_type"] for run in states] == ["CRASHED", "CRASHED", "RUNNING"]
    assert [each["state_type"] for each in api.tasks(ours["id"])] == ["CRASHED"]


def test_a_download_goes_on_to_premia_past_one_publishers_outage(served, tmp_path):
    built, deployment = Built(tmp_path), served.api.deployments()["weekday-download"]
    with serve_publishers() as publishers:
        built.home.settings_file.write_text(publishers.toml)
        publishers.script("fredgraph.csv", *[ERROR_PAGE] * 3)

        served.api.post(
            f"/deployments/{deployment['id']}/create_flow_run", parameters={"home": str(tmp_path)}
        )
        run = served.api.finished_run(deployment)

    assert run["state_type"] == "FAILED"
    assert re.search(r"(?s)fred: .*version 1 is current", run["state"]["message"])
    assert built.value("SELECT count(DISTINCT bank_id) FROM premia") == N_BANKS
    assert '"lane_golen.paths": 25000' in built.value("SELECT settings FROM versions")


def test_ctrl_c_leaves_no_process(tmp_path):
    with start_fairpremia("serve", "--port", 0, "--home", tmp_path, *NO_SCHEDULES) as process:
        address_of(process)
        assert_stops_cleanly(process, signal.SIGINT)


def test_after_a_power_cut_the_next_run_goes_ahead(small_market, tmp_path):
    built = Built(tmp_path)
    shutil.copytree(small_market.folder, built.home.inbox)
    words = ("serve", "--port", 0, "--home", tmp_path, *NO_SCHEDULES)

    def start_a_run(api):
        inbox, quick = api.deployments()["weekday-inbox"], {"only": ["mcculloch_1981"]}
        return api.post(f"/deployments/{inbox['id']}/create_flow_run", parameters=quick)

    with start_fairpremia(*words) as process:
        try:
            api = Api(address_of(process))
            # The first release gave each deployment a limit, which its homes still hold.
            inbox = f"/deployments/{api.deployments()['weekday-inbox']['id']}"
            api.client.patch(inbox, json={"concurrency_limit": 1}).raise_for_status()
            doomed = start_a_run(api)
            eventually(lambda: api.tasks(doomed["id"]))
        finally:
            for each in filter(is_alive, [process, *process.children(recursive=True)]):
                each.kill()

    with start_fairpremia(*words) as process:
        try:
            api = Api(address_of(process))
            read_until(process, "weekday-inbox crashed")
            start_a_run(api)
            assert "completed. Published version 1" in read_until(process, "weekday-inbox")
        finally:
            assert_stops_cleanly(process, signal.SIGTERM)

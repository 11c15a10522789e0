import gc
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from fairpremia.cli import main
from fairpremia.tables import RESULT_TABLES
from fairpremia.tasks.executors import compute_here
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from fairpremia.telemetry import turn_off_telemetry
from fairpremia.warehouse import schema
from fairpremia.warehouse.draft import Draft
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import connect, open_published, scalar
from fairpremia.warehouse.schema import column_list
from tests.processes import fairpremia
from tests.small_inputs import QUICK, write_market

turn_off_telemetry()
gc.set_threshold(50_000)  # as the command does

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--full-size", action="store_true", help="also run the long studies")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--full-size"):
        items[:] = [item for item in items if "full_size" not in item.keywords]


def missing(message):
    """A test that lacks something is skipped on a laptop, but fails in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


@pytest.fixture(scope="session", autouse=True)
def _one_empty_warehouse(tmp_path_factory):
    """Making the schema takes half a second, so later homes start from a copy of the first."""
    create, folder = Draft._create, tmp_path_factory.mktemp("empty")

    def create_once(draft):
        kept = folder / schema._digest()
        if kept.exists():
            shutil.copyfile(kept, draft.path)
            draft.connection = connect(draft.path)
        else:
            create(draft)
            draft.connection.execute("CHECKPOINT")
            shutil.copyfile(draft.path, kept)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Draft, "_create", create_once)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market and bank data, which is not part of the repository."""
    folder = Path(os.environ.get("FAIRPREMIA_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        missing(f"needs the real data: set FAIRPREMIA_TEST_DATA ({folder} does not exist)")
    return folder.resolve()


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, through Playwright, with its own traffic turned off."""
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        missing("needs Chromium on the PATH")
    quiet = ["background-networking", "component-update", "sync", "quic"]
    loopback_only = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=executable,
            args=["--no-first-run", loopback_only, *(f"--disable-{feature}" for feature in quiet)],
        )
        yield chromium
        chromium.close()


class Built:
    """A home on which the flow's body runs in this process, with no Prefect server."""

    def __init__(self, folder):
        self.home = Home.at(folder)

    def run(self, *paths, executor=compute_here, **options):
        """Options are those of ``make_request``, such as ``as_of``, ``only`` and ``overrides``."""
        return run_pipeline(make_request(self.home.root, paths, **options), executor)

    def sql(self, query, parameters=()):
        with open_published(self.home) as connection:
            return connection.execute(query, parameters).df()

    def value(self, query, parameters=()):
        with open_published(self.home) as connection:
            return scalar(connection, query, parameters)

    def results(self, version=None):
        """Every result table of a version, in the order of its key."""
        version = version or self.value("SELECT max(version) FROM versions")
        with open_published(self.home) as connection:
            return {
                name: connection.sql(
                    f"FROM {name}_at({version}) ORDER BY {column_list(table.key)}"
                ).to_arrow_table()
                for name, table in RESULT_TABLES.items()
            }

    @property
    def messages(self):
        """What the latest version's run said, as one string."""
        return "\n".join(self.value("SELECT messages FROM versions ORDER BY version DESC"))


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """``build(*paths, as_of=[...], only=[...], overrides=[...])`` runs the pipeline in a new home.

    It returns a ``Built``, which can be queried and run again. Each call costs seconds, so share
    one through a module-scoped fixture where you can.
    """

    def run_in_new_home(*paths, **options):
        built = Built(tmp_path_factory.mktemp("home"))
        built.run(*paths, **options)
        return built

    return run_in_new_home


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The home that `fairpremia demo` makes. It is slow, so its tests join the group ``sample``."""
    built = Built(tmp_path_factory.mktemp("demo"))
    built.printed = fairpremia("demo", "--home", built.home.root)
    assert built.printed.returncode == 0, built.printed.stderr
    return built


@pytest.fixture(scope="session")
def small_market(tmp_path_factory):
    return write_market(tmp_path_factory.mktemp("market"))


@pytest.fixture(scope="session")
def _first_version(build, small_market):
    return build(small_market.folder, **QUICK)


@pytest.fixture
def published(_first_version, tmp_path):
    """A home of the test's own, which holds version 1 of the small market."""
    return Built(shutil.copytree(_first_version.home.root, tmp_path / "home"))


@pytest.fixture
def cli(capsys):
    """``cli("sql", "SELECT 1")`` runs a command in this process: ``.code``, ``.out``, ``.err``."""

    def run_command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    return run_command

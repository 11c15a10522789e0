import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--full-size", action="store_true", help="run Monte Carlo studies in full")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--full-size"):
        items[:] = [item for item in items if "full_size" not in item.keywords]


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market and bank data, which is not part of the repository."""
    folder = Path(os.environ.get("FAIRPREMIA_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        message = f"needs the real data: set FAIRPREMIA_TEST_DATA ({folder} does not exist)"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    return folder.resolve()

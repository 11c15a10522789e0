import pytest

import fairpremia
from tests.answers.banks import ESTIMATORS, write_banks


@pytest.fixture(scope="session")
def banks(build, tmp_path_factory):
    return build(write_banks(tmp_path_factory.mktemp("call-reports")), only=ESTIMATORS)


@pytest.fixture
def results(banks):
    return fairpremia.connect(banks.home.root)


@pytest.fixture
def ask(banks, cli):
    return lambda *words: cli(*words, "--home", banks.home.root)

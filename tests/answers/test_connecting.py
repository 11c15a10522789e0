import psutil
import pytest

import fairpremia
from fairpremia.errors import FairpremiaError, UsageError, WarehouseError
from tests.small_inputs import QUICK, write_restatement


def test_it_holds_no_file_and_sees_each_new_version(published, tmp_path):
    results = fairpremia.connect(published.home.root)
    first = results.table("premia")
    assert str(published.home.warehouse) not in {f.path for f in psutil.Process().open_files()}

    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    assert results.table("premia", version=1).equals(first)
    assert not results.table("premia").equals(first)
    assert list(results.table("balance_sheets", 1)["total_liabilities"]).count(1860) == 2
    assert list(results.table("input_files", 1)["version"].unique()) == [1]
    assert results.sql("SELECT max(version) AS n FROM versions")["n"][0] == 2


def test_mistakes_name_their_cure(results, tmp_path):
    with pytest.raises(WarehouseError, match="no warehouse"):
        fairpremia.connect(tmp_path / "absent")
    with pytest.raises(UsageError, match="Did you mean fair_premia"):
        results.table("fairpremia; DROP TABLE x")
    with pytest.raises(UsageError, match="no version 7"):
        results.table("premia", 7)
    with pytest.raises(UsageError, match="rssd:105"):
        results.bank("first state bank")
    with pytest.raises(FairpremiaError, match="read-only"):
        results.sql(f"COPY premia TO '{tmp_path / 'out.csv'}'")
    assert list(tmp_path.iterdir()) == []

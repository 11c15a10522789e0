from fairpremia.tasks import artifacts
from tests.small_inputs import QUICK, write_sheets


def test_the_changes_show_a_bank_that_became_insolvent_and_the_file_behind_it(
    published, tmp_path, monkeypatch
):
    banks = {"long": ("Long | Bank", 2000.0, 2100.0, 7.0)}
    published.run(write_sheets(tmp_path / "restated.csv", ["2022-12-31"], banks), **QUICK)
    old_bp = published.value(
        "SELECT premium_bp FROM premia_at(1) WHERE bank_id = 'long' AND as_of = '2022-12-31'"
    )
    pages = {}
    monkeypatch.setattr(
        artifacts, "create_markdown_artifact", lambda text, key, **_: pages.update({key: text})
    )

    artifacts.attach_results(published.home)

    assert "added restated.csv" in pages["changes"]
    assert pages["changes"].endswith(
        f"| Long &#124; Bank | 2022-12-31 | mcculloch&#95;1981 | {old_bp:.2f} | insolvent |"
    )

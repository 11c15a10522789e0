from datetime import date

from tests.sources.downloads.publishers import ERROR_PAGE, serve_publishers


def test_one_publishers_outage_fails_the_command_but_keeps_the_rest(cli, tmp_path):
    with serve_publishers() as publishers:
        publishers.script("fredgraph.csv", *[ERROR_PAGE] * 3)
        words = ("download", "fred", "fed", "--home", tmp_path, *publishers.options)

        first = cli(*words)
        kept = [file for file in (tmp_path / "inbox").rglob("*") if file.is_file()]
        second = cli(*words)

    assert first.code == 1
    assert "Error: fred:" in first.err
    assert kept
    assert not any("DTB3" in file.name for file in kept)
    assert second.code == 0
    assert "New files in" in second.err
    assert any("DTB3" in file.name for file in (tmp_path / "inbox").rglob("*"))


def test_a_run_can_follow_a_download_of_everything_unless_it_all_failed(cli, tmp_path):
    with serve_publishers() as publishers:
        publishers.script("fredgraph.csv", *[ERROR_PAGE] * 3)
        no_days = ("--set", f"download.fedinvest_from={date.today()}")
        no_quarters = ("--set", f"download.fdic_from={date.today()}")
        words = ("download", "--home", tmp_path, *publishers.options)
        in_part = cli(*words, *no_days, *no_quarters)
        names = ("fedinvest", "fred", "fed", "fdic")
        not_at_all = cli(*words, *(f"--set=download.{n}_url={publishers.url}/no" for n in names))

    assert (in_part.code, not_at_all.code) == (0, 1)
    assert "Warning: fred:" in in_part.err


def test_an_unknown_source_is_wrong_usage(cli, tmp_path):
    with serve_publishers() as publishers:
        done = cli("download", "fredd", "--home", tmp_path, *publishers.options)
    assert done.code == 2
    assert "They are fedinvest, fred, fed, fdic" in done.err

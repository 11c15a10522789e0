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


def test_an_unknown_source_is_wrong_usage(cli, tmp_path):
    with serve_publishers() as publishers:
        done = cli("download", "fredd", "--home", tmp_path, *publishers.options)
    assert done.code == 2
    assert "They are fedinvest, fred, fed, fdic" in done.err

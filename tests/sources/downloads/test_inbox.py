import errno
import os

import pandas as pd
import pytest

from fairpremia.errors import DownloadError
from fairpremia.sources.discovery import find_files
from fairpremia.sources.downloads.registry import SOURCES


@pytest.mark.parametrize("source", SOURCES)
def test_a_second_download_writes_nothing(get, inbox, source):
    first = get(source)
    assert first
    assert get(source) == []
    assert sorted(path.name for path in inbox.iterdir()) == sorted(first)


def test_only_new_and_restated_rows_are_kept_in_a_file_that_sorts_later(publishers, get, inbox):
    rates = publishers.bill_rates
    publishers.bill_rates = rates[:-1]
    (first,) = get("fred")
    publishers.bill_rates = rates
    rates.loc[5, "DTB3"] += 0.25
    (second,) = get("fred")
    assert second > first
    assert pd.read_csv(inbox / second).equals(rates.iloc[[5, -1]].reset_index(drop=True))


def test_a_figure_restated_back_and_forth_never_repeats_a_file(publishers, get, inbox):
    for rate in (1.25, 1.5, 1.25, 1.5):
        publishers.bill_rates.loc[5, "DTB3"] = rate
        get("fred")
    assert len({path.read_bytes() for path in inbox.iterdir()}) == 4


def test_a_file_that_would_fail_a_run_is_not_kept(publishers, get, inbox):
    publishers.bill_rates["DTB3"] = "withheld"
    with pytest.raises(DownloadError, match="was not kept"):
        get("fred")
    assert not list(inbox.iterdir())


def test_a_file_being_written_is_out_of_sight_and_a_full_disk_leaves_none(get, inbox, monkeypatch):
    seen_by_a_run = []

    def disk_full(descriptor):
        seen_by_a_run.append(find_files([inbox]))
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(DownloadError, match="cannot be written: No space left"):
        get("fred")
    assert seen_by_a_run == [[]]
    assert not list(inbox.iterdir())


def test_a_damaged_file_in_the_inbox_is_named_and_fetched_again_once_removed(get, inbox):
    (name,) = get("fred")
    (inbox / name).write_bytes((inbox / name).read_bytes()[:100])
    with pytest.raises(DownloadError, match=f"{name} cannot be read. Remove it"):
        get("fred")
    (inbox / name).unlink()
    assert get("fred") == [name]


def test_what_a_killed_download_left_is_cleared_up_once_old(get, inbox):
    old, recent = inbox / ".partial-old", inbox / ".partial-recent"
    for folder in (old, recent):
        folder.mkdir(parents=True)
        (folder / "half.csv").write_text("observation_date,DT")
    os.utime(old, (0, 0))
    get("fred")
    assert (old.exists(), recent.exists()) == (False, True)

"""Stata and SAS data sets."""

import gzip
import io
import random
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from fairpremia.errors import InputError
from tests.sources.support import read_all, refusal

PRICES = pd.DataFrame(
    {
        "permno": [70001.0, 70001.0],
        "date": pd.to_datetime(["2020-03-02", "2020-03-03"]),
        "prc": pd.array([-10.25, 10.3], "float32"),
        "ret": [None, 0.0],
        "shrout": [5000, 5000],
    }
)
EXPECTED = [("2020-03-02", 51.25e6, None), ("2020-03-03", 51.5e6, 0)]


def stata(frame, **options):
    stream = io.BytesIO()
    frame.to_stata(stream, write_index=False, **options)
    return stream.getvalue()


def transport(folder, **options):
    frame = PRICES.assign(date=[21976, 21977], prc=[-10.25, 10.3])
    pyreadstat.write_xport(frame, folder / "prices.xpt", **options)
    return folder / "prices.xpt"


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("formats", [{"date": "YYMMDDN8"}, {}])
def test_a_sas_transport_file(tmp_path, version, formats):
    path = transport(tmp_path, file_format_version=version, variable_format=formats)
    assert read_all(path).values("date", "market_value", "total_return") == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        *(stata(PRICES, version=version, convert_dates={"date": "td"}) for version in (114, 118)),
        gzip.compress(stata(PRICES, version=117)),
        gzip.decompress((Path(__file__).parent / "prices.sas7bdat.gz").read_bytes()),
    ],
    ids=["Stata 10", "Stata 14", "gzip", "SAS"],
)
def test_a_data_set_reads_as_its_text_would(saved, content):
    assert read_all(saved(content)).values("date", "market_value", "total_return") == EXPECTED


def test_stata_quarters_end_and_labels_stand_for_their_codes(saved):
    sheets = pd.DataFrame(
        {
            "bank_id": pd.Categorical(["Élan", "Birch"]),
            "date": pd.to_datetime(["2022-12-31", "2023-03-31"]),
            "total_assets": [10.0, 20.0],
            "bank_name": ["Élan Bank", ""],
        }
    )
    result = read_all(saved(stata(sheets, version=118, convert_dates={"date": "tq"})))
    assert result.values("bank_id", "date", "bank_name") == [
        ("Élan", "2022-12-31", "Élan Bank"),
        ("Birch", "2023-03-31", None),
    ]


@pytest.mark.parametrize("version", [114, 118])
def test_a_data_set_that_is_cut_short_is_refused(saved, version):
    content = stata(pd.concat([PRICES] * 50), version=version)
    assert "cut short" in refusal(saved(content[:-1000]))


def test_a_damaged_data_set_gives_rows_or_our_error(saved, tmp_path):
    rng = random.Random(0)
    for content in [stata(PRICES, version=118), transport(tmp_path).read_bytes()] * 5:
        at = rng.randrange(40, len(content))
        with suppress(InputError):
            result = read_all(saved(content[:at] + rng.randbytes(2) + content[at + 2 :]))
            assert result.n_rows <= 2

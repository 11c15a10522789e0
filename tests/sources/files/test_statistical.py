"""Stata and SAS data sets."""

import gzip
import io
import math
import random
import struct
from contextlib import suppress

import pandas as pd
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


def transport(frame):
    """A SAS transport file of numbers, by SAS's technical paper TS-140."""

    def header(kind, digits="0" * 30):
        return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}"

    def number(value):
        if pd.isna(value) or not value:
            return (b"." if pd.isna(value) else b"").ljust(8, b"\0")
        exponent = math.floor(math.log(abs(value), 16)) + 1
        fraction = round(abs(value) / 16**exponent * 2**56)
        return bytes([128 * (value < 0) + 64 + exponent]) + fraction.to_bytes(7, "big")

    def records(data):
        return data.ljust(-(-len(data) // 80) * 80)

    stamp = "01JAN20:00:00:00"
    lines = [
        header("LIBRARY"),
        f"{'SAS     SAS     SASLIB  9.4     Linux':64}{stamp}",
        stamp,
        header("MEMBER", "000000000000000001600000000140"),
        header("DSCRPTR"),
        f"{'SAS     PRICES  SASDATA 9.4     Linux':64}{stamp}",
        stamp,
        header("NAMESTR", f"{frame.shape[1]:010}" + "0" * 20),
    ]
    names = b"".join(
        struct.pack(">hhhh", 1, 0, 8, i + 1)
        + f"{name:48}{'YYMMDDN' * (name == 'date'):8}".encode().ljust(132, b"\0")
        for i, name in enumerate(frame)
    )
    values = b"".join(map(number, frame.to_numpy(float).ravel().tolist()))
    parts = [*map(str.encode, lines), names, header("OBS").encode(), values]
    return b"".join(map(records, parts))


TRANSPORT = transport(PRICES.assign(date=[21976, 21977], prc=[-10.25, 10.3]))


@pytest.mark.parametrize(
    "content",
    [
        *(stata(PRICES, version=version, convert_dates={"date": "td"}) for version in (114, 118)),
        gzip.compress(stata(PRICES, version=117)),
        TRANSPORT,
    ],
    ids=["Stata 10", "Stata 14", "gzip", "SAS transport"],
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


def test_a_damaged_data_set_gives_rows_or_our_error(saved):
    rng = random.Random(0)
    for content in [stata(PRICES, version=118), TRANSPORT] * 10:
        at = rng.randrange(40, len(content))
        with suppress(InputError):
            result = read_all(saved(content[:at] + rng.randbytes(2) + content[at + 2 :]))
            assert result.n_rows <= 2

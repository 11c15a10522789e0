"""Any dialect reads back equal, and any bytes give rows or our own error."""

import csv
import gzip
import random
import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairpremia.errors import InputError
from tests.sources.dialects import dialects
from tests.sources.support import SAMPLES, read_all, sample, sample_text

ALL_SAMPLES = sorted(path.name for path in SAMPLES.iterdir())
# The others have more, or less, than one row of headings.
NOT_ONE_HEADER = ("fed_", "fedinvest_2", "fedinvest_p", "h15", "liu_wu", "yfinance")
ONE_HEADER = [n for n in ALL_SAMPLES if n.endswith(".csv") and not n.startswith(NOT_ONE_HEADER)]
IDENTIFIERS = re.compile(r"(?i).*(id|id_.|cusip|key|no|co|cert|cd|fund)").fullmatch
HEADER = ["bank_id", "date", "total_assets", "total_liabilities", "bank_name"]

amounts = st.integers(0, 3).flatmap(lambda places: st.decimals(0, 10**11, places=places))
balance_sheets = st.lists(
    st.tuples(
        st.from_regex(r"0[0-9A-E]{0,8}", fullmatch=True),
        st.dates(date(1950, 1, 1), date(2025, 12, 31)),
        amounts,
        amounts,
        st.from_regex(r"[A-Z]([a-zé,;|\"&.]| [a-z]){0,12}", fullmatch=True),
    ),
    min_size=1,
    max_size=8,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@settings(max_examples=150)
@given(rows=balance_sheets, dialect=dialects)
def test_a_table_in_any_dialect_reads_back_equal(folder, rows, dialect):
    path = folder / "table"
    path.write_bytes(dialect.write(HEADER, [list(row) for row in rows]))
    expected = [(bank, str(day), float(a), float(b), name) for bank, day, a, b, name in rows]
    assert read_all(path, **dialect.settings).values(*HEADER) == expected
    try:
        unaided = read_all(path)
    except InputError as error:
        assert re.search(r"ambiguous.*--set input\.(date_order|decimal_mark)", str(error))
    else:
        assert unaided.values(*HEADER) == expected or "as is usual" in unaided.notes


def _typed(heading, cell):
    if IDENTIFIERS(heading) or not cell:
        return cell or None
    for pattern in ("%Y-%m-%d", "%m/%d/%Y", *(["%Y%m%d"] if len(cell) == 8 else [])):
        with suppress(ValueError):
            if 1900 < (day := datetime.strptime(cell, pattern).date()).year < 2100:
                return day
    return Decimal(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell


@pytest.mark.parametrize("name", ONE_HEADER)
@settings(max_examples=8)
@given(dialect=dialects)
def test_each_layout_in_any_dialect_reads_as_the_clean_file(folder, name, dialect):
    header, *rows = csv.reader(sample_text(name).splitlines())
    rows = [list(map(_typed, header, row)) for row in rows]
    path = folder / name
    path.write_bytes(dialect.write(header, rows))
    result = read_all(path, **dialect.settings)
    assert (result.content, result.rejected) == (sample(name).content, {})


def _gives_rows_or_our_error(path):
    try:
        result = read_all(path)
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        read = {line for table in result.tables.values() for line in table["line"]}
        assert not read & set(result.rejected)
        assert len(read) + len(result.rejected) <= result.n_rows


@settings(max_examples=150)
@given(
    start=st.sampled_from(
        [b"", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"\xd0\xcf\x11\xe0", b"DATE,DTB3\n"]
    ),
    rest=st.binary(max_size=300),
)
def test_arbitrary_bytes(folder, start, rest):
    (folder / "bytes").write_bytes(start + rest)
    _gives_rows_or_our_error(folder / "bytes")


PIECES = [
    *(
        b"",
        b"",
        b",",
        b";",
        b'"',
        b"\n",
        b"\r",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"-",
        b".",
        b"%",
        b"0",
    ),
    *(b"1e99", b"9" * 25, b"nan", b"13/01/2024", b"01/02/03", b"1800-01-01", b"1,5", b"\n,\n"),
]


def damaged(content, rng):
    """Replace a few stretches of bytes, or whole cells."""
    parts = re.split(rb"([,\n ])", content)
    for _ in range(rng.randint(0, 3)):
        parts[rng.randrange(len(parts))] = rng.choice(PIECES)
    content = b"".join(parts)
    for _ in range(rng.randint(0, 2)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 3, 40, 400])
        content = content[:start] + rng.choice(PIECES) + content[end:]
    return content


@pytest.mark.parametrize("name", ALL_SAMPLES)
def test_damaged_samples(folder, name):
    rng = random.Random(name)
    for _ in range(12):
        (folder / name).write_bytes(damaged((SAMPLES / name).read_bytes(), rng))
        _gives_rows_or_our_error(folder / name)


@given(dialect=dialects, seed=st.integers(0, 999))
def test_damaged_containers(folder, dialect, seed):
    content = dialect.write(HEADER, [["A", date(2024, 3, 31), Decimal(10), Decimal(9), "A"]])
    content = damaged(content, random.Random(seed))
    (folder / "container").write_bytes(gzip.compress(content) if seed % 2 else content)
    _gives_rows_or_our_error(folder / "container")

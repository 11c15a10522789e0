"""Small files that unpack to far more are refused before their rows are built."""

import bz2
import gzip
import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from fairpremia.sources.files import limits
from fairpremia.sources.files.grid import Block
from tests.sources.support import read_all, refusal

BANKS = b"bank_id,date,total_assets,total_liabilities\nA,2022-12-31,1000,900\n"
RATIO = "unpacks to over 250 times its size"


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(limits, "PACKING_ALLOWANCE_BYTES", 2 << 20)


@pytest.fixture
def no_data_built(monkeypatch):
    def built(*_):
        raise AssertionError("rows were built")

    monkeypatch.setattr(Block, "of_columns", built)
    monkeypatch.setattr("fairpremia.sources.files.parts.TextFile", built)
    monkeypatch.setattr("fairpremia.sources.files.parts.read_sheets", built)


def parquet(names, **options):
    n = len(names)
    columns = {"bank_id": ["A"] * n, "date": ["2022-12-31"] * n, "total_assets": [1000] * n}
    stream = io.BytesIO()
    pq.write_table(pa.table(columns | {"bank_name": names}), stream, compression="zstd", **options)
    return stream.getvalue()


@pytest.mark.usefixtures("small_allowance", "no_data_built")
@pytest.mark.parametrize(
    ("compress", "line"),
    [(gzip.compress, b"\n"), (bz2.compress, b"\r"), (gzip.compress, b"A,2022-12-31,1000,900\n")],
)
def test_compressed_text(saved, compress, line):
    assert RATIO in refusal(saved(compress(BANKS + line * (8_000_000 // len(line)))))


@pytest.mark.usefixtures("small_allowance", "no_data_built")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"store_schema": False},
        {"use_dictionary": False},
        {"use_dictionary": False, "column_encoding": {"bank_name": "DELTA_BYTE_ARRAY"}},
    ],
)
def test_parquet_with_wide_cells(saved, options):
    assert RATIO in refusal(saved(parquet(["x" * 100_000] * 100, **options)))


@pytest.mark.usefixtures("small_allowance", "no_data_built")
def test_a_workbook_with_one_long_text_in_many_cells(saved):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 200)
    assert RATIO in refusal(saved(stream.getvalue()))


def test_parquet_lists_are_not_read(saved):
    table = pq.read_table(io.BytesIO(parquet(["Alder"]))).add_column(0, "tags", pa.array([["x"]]))
    path = saved(b"")
    pq.write_table(table, path)
    assert read_all(path).values("bank_name") == ["Alder"]


@pytest.mark.parametrize(
    ("line", "n_lines", "cause"),
    [(b"\n", 2_100_000, "are empty, and the limit"), (b"x\n", 30_000, "have no date, and the")],
)
def test_lines_that_are_no_data(saved, line, n_lines, cause):
    assert cause in refusal(saved(BANKS + line * n_lines))

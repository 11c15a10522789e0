"""How much a file may hold. The limit on size is the setting ``input.max_file_gb``."""

from fairpremia.sources.refusal import Refusal

MAX_LINE_BYTES = 1 << 20
MAX_COLUMNS = 10_000
MAX_MEMBERS = 20_000
MAX_NESTING = 3

# Unless the rows of data are more. A spreadsheet may save all of its 1,048,576 rows.
MAX_EMPTY_ROWS = 2_000_000
MAX_UNDATED_ROWS = 20_000

# Real tables pack by 5 to 50 times. The allowance spares small files that are mostly padding.
MAX_PACKING_RATIO = 250
PACKING_ALLOWANCE_BYTES = 64 << 20

# A workbook, or an archive inside an archive, cannot be streamed and is held in memory.
MAX_HELD_BYTES = 1 << 30
MAX_SHEET_CELLS = 30_000_000
MAX_BYTES_AT_ONCE = 128 << 20


class SizeLimit:
    """The limits on one file's size, as stored and as it is unpacked."""

    def __init__(self, stored_bytes: int, max_gb: float) -> None:
        self._stored_bytes = stored_bytes
        self._max_gb = max_gb
        self._check_size(stored_bytes, "it is")

    def check_unpacked(self, n_bytes: int, n_packed: int | None = None) -> None:
        """``n_packed`` is how much of a compressed stream has given these bytes."""
        self._check_size(n_bytes, "it unpacks to")
        n_stored = min(self._stored_bytes, n_packed or self._stored_bytes)
        if n_bytes > max(PACKING_ALLOWANCE_BYTES, MAX_PACKING_RATIO * n_stored):
            raise Refusal(
                f"it unpacks to over {MAX_PACKING_RATIO} times its size, which is the limit. "
                "If it really is a table, unpack it first."
            )

    def _check_size(self, n_bytes: int, verb: str) -> None:
        if n_bytes > self._max_gb * 1e9:
            raise Refusal(
                f"{verb} more than the limit of {self._max_gb:g} GB. "
                "Split it, or raise input.max_file_gb."
            )


def check_held(n_bytes: int) -> None:
    if n_bytes > MAX_HELD_BYTES:
        raise Refusal(
            f"it unpacks to over {MAX_HELD_BYTES >> 30} GiB, the limit for a workbook or a nested "
            "archive. Save the table as CSV or Parquet."
        )


def check_columns(n_columns: int, line: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise Refusal(
            f"line {line} has {n_columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns needed."
        )


def check_idle_rows(n_empty: int, n_undated: int, n_dated: int, line: int) -> None:
    for count, limit, what in (
        (n_empty, MAX_EMPTY_ROWS, "are empty"),
        (n_undated, MAX_UNDATED_ROWS, "have no date"),
    ):
        if count > max(limit, n_dated):
            raise Refusal(
                f"{count:,} of its first {line:,} lines {what}, and the limit is {limit:,}. "
                "Remove them, or download the file again."
            )


def line_too_long(line: int) -> Refusal:
    return Refusal(
        f"line {line} is longer than the limit of {MAX_LINE_BYTES >> 20} MiB. "
        "Save the table with one row a line."
    )

"""Say what to do about a damaged warehouse or a disk that cannot be written, wherever it shows."""

import errno
import re
from collections.abc import Iterator

import duckdb

from fairpremia.errors import FairpremiaError

_DAMAGE = re.compile(r"corrupt database|checksum|could not read (enough|all) bytes", re.IGNORECASE)
_NOT_WRITABLE = (
    "Give this user access to it, or choose another folder with --home. Commands that only read, "
    "such as `sql`, work in a read-only home."
)
_CURES = {
    errno.EACCES: _NOT_WRITABLE,
    errno.EPERM: _NOT_WRITABLE,
    errno.EROFS: _NOT_WRITABLE,
    errno.ENOSPC: "Make room on that disk, and try again.",
    errno.EDQUOT: "Make room on that disk, and try again.",
}


def explanation(error: BaseException) -> str | None:
    """What to tell the user of ``error``; None if it is a fault in fairpremia itself.

    DuckDB meets a bad block only when a query needs it, so any command can be the one to find it.
    """
    for cause in _causes(error):
        if isinstance(cause, duckdb.Error) and _DAMAGE.search(str(cause)):
            return (
                "The home's warehouse.duckdb is damaged. Restore it from a copy, or move it away "
                f"and run again to rebuild it from your files. DuckDB says: {cause}"
            )
    if isinstance(error, FairpremiaError):
        return str(error)
    if isinstance(error, OSError) and (error.filename or error.errno in _CURES):
        cure = _CURES.get(error.errno or 0, "Check that path, and try again.")
        return f"Cannot use {error.filename or 'the disk'}: {error.strerror}. {cure}"
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__

"""Refusing a file: code deep in a reader says why, and the caller adds which file."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from fairpremia.errors import InputError

_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, pa.ArrowException)


class Refusal(Exception):
    """The place, the cause and the cure of a fault that spoils a whole file."""


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Turn a refusal, or a failure to unpack, into an `InputError` that starts with ``place``."""
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"{place}: {refusal}") from None
    except _DAMAGE as error:
        raise InputError(f"{place}: {damaged(error)}") from None
    except OSError as error:
        cause = f"it cannot be read: {error.strerror}." if error.errno else damaged(error)
        raise InputError(f"{place}: {cause}") from None


def damaged(error: BaseException) -> Refusal:
    """The refusal of a file that its own format's library cannot take apart."""
    detail = shown(str(error), 100)
    return Refusal(f"it is damaged or cut short ({detail}). Download or save it again.")


def shown(text: str, width: int = 40) -> str:
    """A user's text, made short and printable enough for a message."""
    printable = "".join(char if char.isprintable() else " " for char in text[: width + 1]).strip()
    return printable if len(text) <= width else printable[: width - 3] + "..."

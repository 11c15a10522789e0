"""Bytes to lines of UTF-8, whatever the encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.sources.files import limits
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.remarks import Remarks

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's stand-ins for the bytes that are not UTF-8, and the cp1252 letters that they would be.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western words have an accent here and there; other scripts are runs of high bytes.
_HIGH_BYTES = re.compile(rb"[\x80-\x9f\xa1-\xff]{4,}")
_MOST_LINES = 1 << 20
_END_OF_FILE_MARK = b"\x1a"
_TERMINAL_COLOURS = re.compile(rb"\x1b\[[0-9;]*m")

_Item = TypeVar("_Item")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes have its mark or the zeros that ASCII has in it."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.3 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def read_lines(
    stream: IO[bytes], encoding: str | None, remarks: Remarks, n_bytes: int
) -> Iterator[pa.StringArray]:
    """Every line, without its end, in batches of about ``n_bytes``.

    ``encoding`` is the result of `wide_encoding`.
    """
    first_line, unfinished = 1, b""
    for piece, is_last in marking_last(_with_few_lines(_pieces(stream, encoding, n_bytes))):
        data = unfinished + piece
        is_unended = is_last and data[-1:] not in (b"", b"\n", b"\r", _END_OF_FILE_MARK)
        if is_last and (data := data.rstrip(_END_OF_FILE_MARK)) and not data.endswith(b"\n"):
            data += b"\n"
        # A CR at the very end may be the first half of a CRLF.
        end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        unfinished = data[end:]
        if end:
            lines = _split(data[:end], first_line, remarks)
            if is_unended:
                remarks.unended_line = first_line + len(lines) - 1
            yield lines
            first_line += len(lines)
        if len(unfinished) > limits.MAX_LINE_BYTES:
            raise limits.line_too_long(first_line)


def marking_last(items: Iterator[_Item]) -> Iterator[tuple[_Item, bool]]:
    """Each item, and whether it is the last: a small file should come in one block."""
    current = next(items, None)
    while current is not None:
        following = next(items, None)
        yield current, following is None
        current = following


def _with_few_lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """A line costs far more memory than its bytes, if it is nearly empty."""
    for piece in pieces:
        is_dense = len(piece) > _MOST_LINES and max(map(piece.count, b"\n\r")) > _MOST_LINES
        step = _MOST_LINES if is_dense else max(len(piece), 1)
        for start in range(0, len(piece), step):
            yield piece[start : start + step]


def _pieces(stream: IO[bytes], encoding: str | None, n_bytes: int) -> Iterator[bytes]:
    pieces = iter(lambda: stream.read(n_bytes), b"")
    if encoding is None:
        yield from pieces
        return
    try:
        for text in codecs.iterdecode(pieces, encoding):
            yield text.encode()
    except UnicodeError:
        raise Refusal(
            f"it starts as {encoding.upper()} text but is damaged or cut short. Save it again."
        ) from None


def _split(data: bytes, first_line: int, remarks: Remarks) -> pa.StringArray:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x1b" in data:
        data = _TERMINAL_COLOURS.sub(b"", data)
    if not data.isascii():
        data = _as_utf8(data, first_line, remarks).replace(codecs.BOM_UTF8, b"")
    text = pa.array([data[:-1].replace(b"\0", b"")], pa.binary()).view(pa.string())
    lines = pc.split_pattern(text, "\n").values
    lengths = pc.binary_length(lines).to_numpy()
    if lengths.max() > limits.MAX_LINE_BYTES:
        raise limits.line_too_long(first_line + int(lengths.argmax()))
    return lines


def _as_utf8(data: bytes, first_line: int, remarks: Remarks) -> bytes:
    text = data.decode("utf-8", "surrogateescape")
    if not _STRAY_BYTE.search(text):
        return data

    def refusal(position: int, what: str) -> Refusal:
        line = first_line + data.count(b"\n", 0, position)
        return Refusal(
            f"line {line} is {what}. Save the file as UTF-8, or name its code page in "
            "input.encoding (cp1251, gbk, cp932 and so on)."
        )

    if code_page := remarks.setting("encoding"):
        try:
            return data.decode(code_page).encode(errors="replace")
        except UnicodeDecodeError as error:
            raise refusal(
                error.start, f"in neither the UTF-8 nor the {code_page} encoding"
            ) from None
    for run in _HIGH_BYTES.finditer(data):
        if _STRAY_BYTE.search(run[0].decode("utf-8", "surrogateescape")):
            raise refusal(
                run.start(), "in an encoding that is neither Unicode nor Western European"
            )
    remarks.note("text that is not UTF-8 was read as cp1252; input.encoding names another")
    return _STRAY_BYTE.sub(lambda byte: _CP1252[ord(byte[0])], text).encode()

"""Open a file by its content, whatever its name, down to the parts that may hold a table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.discovery import is_ignored
from fairpremia.sources.files import limits
from fairpremia.sources.files.decoding import wide_encoding
from fairpremia.sources.files.delimited import Opener, TextFile
from fairpremia.sources.files.grid import Grid
from fairpremia.sources.files.parquet import parquet_grid
from fairpremia.sources.files.statistical import statistical_format, statistical_grid
from fairpremia.sources.files.workbook import read_sheets
from fairpremia.sources.files.xlsx import WORKBOOK_MEMBER, SheetMarkup, survey_sheets
from fairpremia.sources.refusal import Refusal, damaged, naming, shown
from fairpremia.sources.remarks import Remarks

_COMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TRIAL_BYTES = 1 << 20
_READ_AHEAD_BYTES = 128 << 10
_DOCUMENTATION = re.compile(r"(?i)^(read_?me|licen[cs]e)|\.(pdf|docx?|md|rtf|png|jpe?g)$")

_SAVE_AS = "Save the table as CSV, xlsx or Parquet."
_FOREIGN_TEXT = {
    r"<(!doctype html|html|head|body|table|div|meta|title|script|h1|p)\b": (
        "it is an HTML page, not a table: the site probably sent an error or a login page. "
        "Download the data again, or copy the table into a spreadsheet."
    ),
    r"<\?xml": f"it is XML. {_SAVE_AS}",
    r'(\[\s*)?\{\s*"': f"it is JSON. Ask the service for CSV instead. {_SAVE_AS}",
    r"%PDF": f"it is a PDF document. {_SAVE_AS}",
    r"\*\*COMPRESSED\*\*": f"it is a SAS CPORT file. {_SAVE_AS}",
    r"version https://git-lfs": "it is a Git LFS pointer, not the data. Run git lfs pull.",
}


@dataclass(frozen=True)
class Part:
    """A file, a member of an archive or a sheet."""

    path: Path
    inner: tuple[str, ...] = ()
    """The members and sheet that lead to it from the file."""
    grids: Sequence[Grid] = ()
    """The ways in which it may be a table, the likeliest first. None, if it is not meant as one."""
    remarks: Remarks | None = None
    is_sheet: bool = False

    @property
    def name(self) -> str:
        return "/".join(self.inner)

    @property
    def place(self) -> str:
        return f"{self.path} [{shown(self.name, 100)}]" if self.inner else str(self.path)

    @property
    def file_names(self) -> tuple[str, ...]:
        """The names that may hold a date or a ticker, the innermost first."""
        return (*(PurePosixPath(name).name for name in reversed(self.inner)), self.path.name)

    def within(self, name: str) -> "Part":
        return Part(self.path, (*self.inner, name))


def find_parts(path: Path, settings: InputSettings) -> Iterator[Part]:
    with naming(str(path)):
        size_limit = limits.SizeLimit(path.stat().st_size, settings.max_file_gb)
    yield from _Unpacker(settings, size_limit).parts(Part(path), lambda: path.open("rb"), 0)


@dataclass(frozen=True)
class _Unpacker:
    settings: InputSettings
    size_limit: limits.SizeLimit

    def parts(self, part: Part, opener: Opener, depth: int) -> Iterator[Part]:
        with naming(part.place):
            if depth > limits.MAX_NESTING:
                raise Refusal(f"archives nest over {limits.MAX_NESTING} deep in it. Unpack it.")
            with opener() as stream:
                start = stream.read(4096)
            compressor = next(
                (c for mark, c in _COMPRESSORS.items() if start.startswith(mark)), None
            )
            if compressor:
                self._try_unpacking(opener, compressor)
                yield from self.parts(part, partial(self._unpacked, opener, compressor), depth + 1)
            elif start.startswith(_ZIP):
                yield from self._zip(part, _held(opener) if depth else part.path, depth)
            elif start.startswith(b"PAR1"):
                grid = parquet_grid(_held(opener) if depth else part.path, self.size_limit)
                yield replace(part, grids=[grid], remarks=Remarks(self.settings))
            elif file_format := statistical_format(start):
                source = partial(_held, opener) if depth else lambda: part.path
                grid = statistical_grid(source, file_format, self.size_limit)
                yield replace(part, grids=[grid], remarks=Remarks(self.settings, date_origin="sas"))
            elif start.startswith(_OLD_EXCEL):
                yield from self._sheets(part, _held(opener), {})
            else:
                yield self._text(part, opener, start)

    def _text(self, part: Part, opener: Opener, start: bytes) -> Part:
        encoding = wide_encoding(start)
        _refuse_other_formats(start.decode(encoding or "utf-8", "ignore"))
        remarks = Remarks(self.settings)
        return replace(part, grids=TextFile(opener, encoding, remarks).grids(), remarks=remarks)

    def _zip(self, part: Part, source: Path | IO[bytes], depth: int) -> Iterator[Part]:
        # Left open for the parts to read from; it closes when the last of them is dropped.
        with _refusing_damage():
            archive = zipfile.ZipFile(source)
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        if len(members) > limits.MAX_MEMBERS:
            raise Refusal(f"it holds over {limits.MAX_MEMBERS:,} files, the limit. Unpack it.")
        if any(member.flag_bits & 1 for member in members):
            raise Refusal("the archive has a password. Unpack it first.")
        n_bytes = sum(member.file_size for member in members)
        self.size_limit.check_unpacked(n_bytes)

        names = set(archive.namelist())
        if WORKBOOK_MEMBER in names:
            limits.check_held(n_bytes)
            markup = survey_sheets(archive)
            n_bytes += sum(sheet.text_bytes for sheet in markup.values())
            self.size_limit.check_unpacked(n_bytes)
            limits.check_held(n_bytes)
            stream = io.BytesIO(source.read_bytes()) if isinstance(source, Path) else source
            yield from self._sheets(part, stream, markup)
            return
        if names & {"[Content_Types].xml", "mimetype"}:
            raise Refusal(f"it is an office document, but not an xlsx workbook. {_SAVE_AS}")
        for member in members:
            name = PurePosixPath(member.filename.replace("\\", "/"))
            if member.filename.endswith("/") or any(map(is_ignored, name.parts)):
                continue
            if _DOCUMENTATION.search(name.name):
                yield part.within(str(name))
            else:
                opener = partial(_open_member, archive, member)
                yield from self.parts(part.within(str(name)), opener, depth + 1)

    def _sheets(
        self, part: Part, stream: IO[bytes], markup: dict[str, SheetMarkup]
    ) -> Iterator[Part]:
        for name, grid in read_sheets(stream, markup):
            sheet = replace(part.within(name), is_sheet=True)
            if grid is None:
                yield sheet
            elif grid.rows and len(grid.rows[0].cells) == 1:
                # A CSV that Excel opened with the wrong separator has whole lines in column A.
                text = "\n".join(row.cells[0] for row in grid.rows).encode()
                yield self._text(sheet, partial(io.BytesIO, text), b"text")
            elif grid.rows:
                yield replace(sheet, grids=[grid], remarks=Remarks(self.settings))

    @contextmanager
    def _unpacked(self, opener: Opener, compressor: Callable[[IO[bytes]], Any]) -> Iterator[Any]:
        with opener() as packed, compressor(packed) as stream:
            yield io.BufferedReader(_Metered(stream, packed, self.size_limit))

    def _try_unpacking(self, opener: Opener, compressor: Callable[[IO[bytes]], Any]) -> None:
        """Unpacking is far quicker than reading, so it runs ahead while the ratio is too high."""
        with opener() as packed, compressor(packed) as stream:
            metered = _Metered(stream, packed, self.size_limit)
            while metered.read(_TRIAL_BYTES) and metered.is_too_packed:
                pass


class _Metered(io.RawIOBase):
    """A decompressing stream that stops at the limit on unpacked size."""

    def __init__(
        self, stream: io.BufferedIOBase, packed: IO[bytes], size_limit: limits.SizeLimit
    ) -> None:
        self._stream = stream
        self._packed = packed
        self._size_limit = size_limit
        self._n_bytes = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        n_read = self._stream.readinto(buffer)
        self._n_bytes += n_read
        self._size_limit.check_unpacked(self._n_bytes, self._packed.tell())
        return n_read

    def tell(self) -> int:
        return self._n_bytes

    @property
    def is_too_packed(self) -> bool:
        """So far. The decompressor reads ahead, which makes the ratio seem lower than it is."""
        n_packed = self._packed.tell() - _READ_AHEAD_BYTES
        return self._n_bytes > limits.MAX_PACKING_RATIO / 2 * n_packed


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    with _refusing_damage():
        return archive.open(member)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise Refusal(f"this kind of zip cannot be read ({error}). Unpack it first.") from None
    except (ValueError, OverflowError) as error:
        raise damaged(error) from None


def _held(opener: Opener) -> io.BytesIO:
    held = io.BytesIO()
    with opener() as stream:
        while piece := stream.read(16 << 20):
            limits.check_held(held.tell() + len(piece))
            held.write(piece)
    held.seek(0)
    return held


def _refuse_other_formats(start: str) -> None:
    text = start.lstrip("\ufeff \t\r\n")
    if text.startswith(("<?xml", "<!--")) and "<html" in text.lower():
        text = "<html"
    for pattern, message in _FOREIGN_TEXT.items():
        if re.match(pattern, text, re.IGNORECASE):
            raise Refusal(message)
    if start[257:262] == "ustar":
        raise Refusal("it is a tar archive. Unpack it, and give the folder.")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > max(4, len(start) // 20):
        raise Refusal(f"it is binary data of an unknown kind. {_SAVE_AS}")

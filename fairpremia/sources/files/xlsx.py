"""What calamine does not report about an xlsx sheet: its extent, percentages and formulas.

The extent is needed first, because calamine allocates the whole rectangle, and one stray cell in
a far corner would exhaust the memory. A cell shown as 4.5% holds 0.045, and an error, or a
formula that was never calculated, reads as an empty cell or as zero.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

from fairpremia.sources.files import limits
from fairpremia.sources.files.grid import UNCALCULATED
from fairpremia.sources.files.xlsx_text import SharedText
from fairpremia.sources.refusal import Refusal, damaged

WORKBOOK_MEMBER = "xl/workbook.xml"

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.')
_REFERENCE = re.compile(rb""" r=["']([A-Za-z]{0,7})(\d{1,10})["']""")
_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*)>")
_STYLE = re.compile(rb' s="(\d{1,9})"')
_ERROR = re.compile(rb'<(?:\w+:)?c( [^<>]*t="e"[^<>]*)>(?:<f[^<]*(?:</f>)?)?(?:<v>([^<]*))?')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c( [^<>]*)>\s*<(?:\w+:)?f(?: [^<>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"').search


@dataclass
class SheetMarkup:
    """Cells are given as (row, column), counted from zero."""

    n_rows: int = 0
    n_columns: int = 0
    percentages: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    zero_formulas: list[tuple[int, int]] = field(default_factory=list)
    has_results: bool = False
    """Some formula has a value other than zero."""
    with_marks: dict[str, str] = field(default_factory=dict)
    text_bytes: int = 0

    def check_size(self, name: str) -> None:
        too_wide = self.n_columns > limits.MAX_COLUMNS
        if too_wide or self.n_rows * self.n_columns > limits.MAX_SHEET_CELLS:
            raise Refusal(
                f"sheet {name} spans {self.n_rows:,} rows and {self.n_columns:,} columns; the "
                f"limits are {limits.MAX_SHEET_CELLS:,} cells and {limits.MAX_COLUMNS:,} columns. "
                "Delete any stray cells far from the table, or save it as CSV."
            )


def survey_sheets(archive: zipfile.ZipFile) -> dict[str, SheetMarkup]:
    """The markup of each sheet, by name."""
    members = {PurePosixPath(name.lower()).name: name for name in archive.namelist()}
    try:
        styles = _percent_styles(archive)
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
        sheets, text, workbook = {}, SharedText.of(archive), archive.read(WORKBOOK_MEMBER)
        for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if member := members.get(files.get(link, "").lower()):
                sheets[sheet.get("name", "")] = _survey(archive, member, styles, text)
    except (LookupError, ValueError, RuntimeError, ElementTree.ParseError) as error:
        raise damaged(error) from None
    # XlsxWriter stores zero for every formula, and asks for the workbook to be calculated.
    if _TO_BE_CALCULATED(workbook) and not any(sheet.has_results for sheet in sheets.values()):
        for markup in sheets.values():
            markup.errors |= dict.fromkeys(markup.zero_formulas, UNCALCULATED)
    return sheets


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.get("numFmtId", "")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERALS_IN_FORMAT.sub("", custom.get("formatCode", ""))
    }
    in_order = styles.iterfind("{*}cellXfs/{*}xf")
    return {index for index, style in enumerate(in_order) if style.get("numFmtId") in formats}


def _survey(
    archive: zipfile.ZipFile, member: str, percent_styles: set[int], shared: SharedText
) -> SheetMarkup:
    markup = SheetMarkup(with_marks=shared.with_marks)
    for xml in _whole_rows(archive, member):
        shared.add_marks(xml)
        markup.text_bytes += shared.bytes_in(xml)
        _survey_formulas(xml, markup)
        # A cell that closes at once has a format but no value, and calamine leaves it out.
        filled = [cell for cell in _CELL.findall(xml) if not cell.endswith(b"/")]
        references = _REFERENCE.findall(b"".join(filled))
        if references:
            letters, digits = map(set, zip(*references, strict=True))
            markup.n_rows = max(markup.n_rows, *map(int, digits))
            markup.n_columns = max(markup.n_columns, *map(_column_number, letters))
        for cell in filled if percent_styles else ():
            if (style := _STYLE.search(cell)) and int(style[1]) in percent_styles:
                markup.percentages += _positions(cell)
        for cell, error in _ERROR.findall(xml) if b't="e"' in xml else ():
            text = error.decode(errors="replace") or "#ERROR"
            markup.errors |= dict.fromkeys(_positions(cell), text)
    return markup


def _survey_formulas(xml: bytes, markup: SheetMarkup) -> None:
    for cell, value in _FORMULA.findall(xml) if b"f>" in xml else ():
        if value == b"0":
            markup.zero_formulas += _positions(cell)
        elif value:
            markup.has_results = True
        elif b't="str"' not in cell:
            markup.errors |= dict.fromkeys(_positions(cell), UNCALCULATED)


def _whole_rows(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The sheet's XML, in pieces that end with a row."""
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(8 << 20):
            done, row_end, unfinished = piece.rpartition(b"row>")
            if row_end:
                yield rest + done
                rest = b""
            rest += unfinished
    yield rest


def _positions(cell: bytes) -> list[tuple[int, int]]:
    found = _REFERENCE.findall(cell)
    return [(int(digits) - 1, _column_number(letters) - 1) for letters, digits in found]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number

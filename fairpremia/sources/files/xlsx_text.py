"""What calamine does not report about an xlsx workbook's text: its raised digits and its size."""

import re
import zipfile
from dataclasses import dataclass, field
from html import unescape

_MEMBER = "xl/sharedStrings.xml"
_STRING = re.compile(rb"<(?:\w+:)?(si|is)(?:/>|>(.*?)</(?:\w+:)?\1>)", re.DOTALL)
_RUN = re.compile(rb"<(?:\w+:)?r>(.*?)</(?:\w+:)?r>", re.DOTALL)
_TAG = re.compile(rb"<[^>]*>")
_REFERENCE = re.compile(rb't="s"[^<>]*>\s*<(?:\w+:)?v>(\d{1,10})<')
_RAISED = str.maketrans("0123456789(),", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾˒")
_LONG_BYTES = 200


@dataclass
class SharedText:
    with_marks: dict[str, str] = field(default_factory=dict)
    """Text with a footnote's number in superscript: from how calamine gives it to how it looks."""
    long_sizes: dict[int, int] = field(default_factory=dict)
    """The bytes of each long string, by its position. calamine copies it for every cell."""

    @classmethod
    def of(cls, archive: zipfile.ZipFile) -> "SharedText":
        shared = cls()
        if _MEMBER in archive.namelist():
            xml = archive.read(_MEMBER)
            shared.add_marks(xml)
            sizes = (found.end() - found.start() for found in _STRING.finditer(xml))
            shared.long_sizes = {i: size for i, size in enumerate(sizes) if size > _LONG_BYTES}
        return shared

    def add_marks(self, xml: bytes) -> None:
        for _, string in _STRING.findall(xml) if b"superscript" in xml else ():
            runs = [(_text(run), b"superscript" in run) for run in _RUN.findall(string)]
            shown = "".join(text.translate(_RAISED) if raised else text for text, raised in runs)
            self.with_marks["".join(text for text, _ in runs)] = shown

    def bytes_in(self, sheet_xml: bytes) -> int:
        positions = _REFERENCE.findall(sheet_xml) if self.long_sizes else ()
        return sum(self.long_sizes.get(int(position), 0) for position in positions)


def _text(xml: bytes) -> str:
    return unescape(_TAG.sub(b"", xml).decode(errors="replace"))

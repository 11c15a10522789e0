"""Write a table of Python values in the ways that people and programs save one."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from hypothesis import strategies as st

DATE_FORMATS = (
    *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%Y%m%d", "%d%b%Y", "%m/%d/%y"),
    *("%d-%b-%y", "%B %d, %Y", "%Y-%m-%d 00:00:00", "serial"),
)
MARKS = ((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0"))


@dataclass(frozen=True)
class Dialect:
    container: str
    encoding: str
    separator: str
    line_end: str
    quoting: int
    heading_style: object
    date_format: str
    marks: tuple
    rotation: int
    has_clutter: bool

    @property
    def settings(self):
        """What a user would say if asked. The settings must matter only where there is doubt."""
        return {
            "date_order": "dmy" if self.date_format.startswith("%d") else "mdy",
            "decimal_mark": "point" if self.marks[0] == "." else "comma",
        }

    def write(self, header, rows):
        table = [list(map(self.heading_style, header)), *rows]
        table = [[*row, "remark" if row is table[0] else "x; y"] for row in table]
        turn = self.rotation % len(table[0])
        table = [row[turn:] + row[:turn] for row in table]
        if self.container == "parquet":
            return _parquet(table)
        if self.has_clutter:
            table = [["Our export"], [], *table[:2], [], *table[2:], [], ["Source: made up"]]
        if self.container == "xlsx":
            return _xlsx(table)
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=self.separator, lineterminator=self.line_end, quoting=self.quoting
        )
        writer.writerows([self._cell(value) for value in row] for row in table)
        return _packed(text.getvalue().encode(self.encoding), self.container)

    def _cell(self, value):
        if isinstance(value, date):
            if self.date_format == "serial":
                return str((value - date(1899, 12, 30)).days)
            return value.strftime(self.date_format)
        if isinstance(value, Decimal):
            return f"{value:,f}".translate(dict(zip(map(ord, ".,"), self.marks, strict=True)))
        return value


dialects = st.builds(
    Dialect,
    container=st.sampled_from(["csv", "gzip", "zip", "xlsx", "parquet"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    heading_style=st.sampled_from([str, str.upper, lambda name: f" {name.replace('_', ' ')} "]),
    date_format=st.sampled_from(DATE_FORMATS),
    marks=st.sampled_from(MARKS),
    rotation=st.integers(0, 20),
    has_clutter=st.booleans(),
)


def _packed(content, container):
    if container == "zip":
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("table.csv", content)
        return packed.getvalue()
    return gzip.compress(content) if container == "gzip" else content


def _xlsx(table):
    stream = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "d/m/yy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(table):
            sheet.write_row(number, 0, row)
    return stream.getvalue()


def _parquet(table):
    columns = []
    for values in zip(*table[1:], strict=True):
        values = [float(value) if isinstance(value, Decimal) else value for value in values]
        if len({type(value) for value in values if value is not None}) > 1:
            values = [None if value is None else str(value) for value in values]
        columns.append(pa.array(values))
    stream = io.BytesIO()
    pq.write_table(pa.table(columns, names=table[0]), stream)
    return stream.getvalue()

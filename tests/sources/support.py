"""Read a whole file into frames. The figures in ``samples`` are made up."""

import io
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.reading import read

SAMPLES = Path(__file__).parent / "samples"


@dataclass
class Result:
    layouts: list
    tables: dict
    rejected: dict
    n_rows: int
    notes: str
    depends_on: dict

    @property
    def table(self):
        (only,) = self.tables.values()
        return only

    def values(self, *columns, table=None):
        """Tuples, or bare values for one column; dates as ISO text and blanks as None."""
        frame = self.tables[table] if table else self.table
        rows = [tuple(map(_plain, row)) for row in frame[list(columns)].itertuples(index=False)]
        return [row[0] for row in rows] if len(columns) == 1 else rows

    @property
    def content(self):
        """Every value that was read, whatever its line."""
        return {
            name: self.values(*sorted(set(frame.dropna(axis=1, how="all")) - {"line"}), table=name)
            for name, frame in self.tables.items()
        }


def read_all(path, **settings):
    layouts, frames, rejected, n_rows, notes, depends_on = [], defaultdict(list), {}, 0, [], {}
    for reading in read(Path(path), InputSettings(**settings)):
        for chunk in reading.chunks:
            n_rows += chunk.n_rows
            rejected |= dict(zip(chunk.rejected["line"], chunk.rejected["reason"], strict=True))
            for name, frame in chunk.tables.items():
                frames[name].append(frame)
        layouts.append(reading.layout)
        notes += reading.notes
        depends_on |= reading.depends_on
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}
    return Result(layouts, tables, rejected, n_rows, "\n".join(notes), depends_on)


def sample(name, **settings):
    return read_all(SAMPLES / name, **settings)


def sample_text(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def refusal(path, **settings):
    """The message with which a file is refused, which must name it."""
    with pytest.raises(InputError) as refused:
        read_all(path, **settings)
    assert str(refused.value).startswith(str(path))
    return str(refused.value)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(sheets, prepare=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    prepare(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _plain(value):
    if pd.isna(value):
        return None
    return str(value.date()) if isinstance(value, pd.Timestamp) else value

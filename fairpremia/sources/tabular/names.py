"""The date or ticker of a file whose rows give none: from its title, its name or a setting."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from fairpremia.sources.cells.dates import possible_dates
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular.rows import Rows

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = (
    r"(?<!\d)(?:\d{4}[-/._ ]\d\d?[-/._ ]\d\d?|\d\d?[-/._]\d\d?[-/._](?:\d{4}|\d\d)|\d{8}"
    rf"|\d\d?[-._ ]?{_MONTH}[-._ ]?(?:\d{{4}}|\d\d)|{_MONTH}[-._ ]*\d\d?[-,._ ]+\d{{4}})(?!\d)"
)
_ANY_DATE = re.compile(_DATE, re.IGNORECASE)
# Only these words make a title's date the prices' own, and not the day of an export.
_TITLE_DATE = re.compile(
    rf"(?:^\W*date|(?:price|quote|trade) date|(?:prices|quotes) (?:for|on|as of)|^\W*as of"
    rf"|^\W*(?:mon|tues|wednes|thurs|fri)day)\W*(?:[a-z]+day\W+)?({_DATE})",
    re.IGNORECASE,
)
_SUFFIXES = re.compile(r"(?i)( ?\(\d+\))?(\.(csv|tsv|txt|gz|bz2|xz|zip|xlsx?|parquet))+$")
_CAPITALS = re.compile(r"(?<![A-Za-z0-9])[A-Z]{1,5}(?:[.-][A-Z])?(?![A-Za-z0-9])")
_COMMON_WORDS = (
    "BANK BANKS CLOSE COPY CSV DAILY DATA FILE FINAL INPUT NEW NYSE OLD PRICE QUOTE SHARE SHEET "
    "STOCK TABLE TEST US USD UTF YAHOO"
)


def quote_dates(rows: Rows, name: str) -> np.ndarray:
    """The column ``name`` if the file has it; otherwise the file's one date, for every row."""
    if name in rows:
        return rows[name]
    if "quote_date" not in rows.context.decisions:
        day, origin = _quote_date(rows)
        rows.note(f"the quote date, {day}, was taken from {origin}")
        rows.context.decisions["quote_date"] = day
    return np.full(len(rows), rows.context.decisions["quote_date"], dtype="datetime64[D]")


def ticker(rows: Rows) -> str:
    remarks = rows.context.remarks
    remarks.depends_on["file_name"] = rows.context.file_names[-1]
    stems = [_SUFFIXES.sub("", name) for name in rows.context.file_names]
    found, origin = _ticker_in(stems), "the file's name"
    if not found:
        found, origin = remarks.setting("ticker"), "input.ticker"
    if not found:
        bare_names = [stem.upper() for stem in stems if stem.isalpha()]
        found, origin = _ticker_in(bare_names), "the file's name"
    if not found:
        raise Refusal(
            "neither its columns nor its name say whose prices these are. Name the file after "
            "the ticker, as in JPM.csv, or add --set input.ticker=JPM."
        )
    rows.note(f"the ticker, {found.upper()}, was taken from {origin}")
    return found.upper()


def _ticker_in(stems: Sequence[str]) -> str | None:
    for stem in stems:
        if len(found := set(_CAPITALS.findall(stem)) - set(_COMMON_WORDS.split())) == 1:
            return found.pop()
    return None


def _quote_date(rows: Rows) -> tuple[date, str]:
    remarks = rows.context.remarks
    remarks.depends_on["file_name"] = rows.context.file_names[-1]
    titled, named = _title_dates(rows), _name_dates(rows)
    possible = titled & named or titled | named
    if len(possible) == 1:
        return next(iter(possible)), "the file's name" if named else "the file's title"
    if chosen := remarks.setting("quote_date"):
        return chosen, "input.quote_date"
    problem = "neither its columns nor its name give the date of these prices"
    if possible:
        problem = (
            f"its name and title leave the date open: {' or '.join(map(str, sorted(possible)))}"
        )
    raise Refusal(
        f"{problem}. Put the date in the file's name, as in prices_2024-07-30.csv, or add "
        "--set input.quote_date=2024-07-30."
    )


def _title_dates(rows: Rows) -> set[date]:
    found = (_TITLE_DATE.search(" ".join(row.cells)[:500]) for row in rows.header.above)
    among_headings = filter(_ANY_DATE.fullmatch, map(str.strip, rows.header.cells))
    texts = (*(match[1] for match in found if match), *among_headings)
    return {day for text in texts for day in _readings(text, rows)}


def _name_dates(rows: Rows) -> set[date]:
    for name in rows.context.file_names:
        if found := {day for text in _ANY_DATE.findall(name) for day in _readings(text, rows)}:
            return found
    return set()


def _readings(text: str, rows: Rows) -> Iterator[date]:
    possible = possible_dates(text.replace("_", "-"))
    if not possible and text.isdigit():
        possible = possible_dates(f"{text[:2]}-{text[2:4]}-{text[4:]}")
    if len(set(possible.values())) > 1 and (order := rows.context.remarks.setting("date_order")):
        possible = {order: possible[order]} if order in possible else possible
    yield from possible.values()

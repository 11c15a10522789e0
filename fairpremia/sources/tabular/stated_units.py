"""Refuse amounts whose title, footnote or cover sheet says that they are in another unit."""

import re
from collections.abc import Iterable

from fairpremia.sources.files.grid import Row
from fairpremia.sources.refusal import Refusal, shown

_CODES = r"(?:usd|eur|gbp|chf|jpy|cad|aud|inr|sek|nok|dkk|pln)"
_CURRENCY = rf"(?:us ?\$|[$€£¥₹]|(?<![a-z])(?:{_CODES}|rs))"
# Each multiple's words, which stand alone, and its letters, which need a currency beside them.
_SPELLINGS = {
    10**3: (
        r"thousands?(?! oaks| islands)|thous|thsds?|tsd|tausend|milliers"
        r"|(?:1[,.]?|')?000'?s|'000|[x*] ?1[,.]?000",
        r"k|th|ths|000|1[,.]?000",
    ),
    10**5: (r"lakhs?", r"lacs?"),
    10**6: (r"millions?|millionen|millones|mio|mlns?|000[,.]000s?", r"m|mns?|mm|mil|mill"),
    10**7: (r"crores?", r"cr"),
    10**9: (r"billions?|milliards?|milliarden|mrd|blns?|bns?", r"b|bil"),
    10**12: (r"trillions?", r"tn|trn"),
}
_STATEMENTS = {
    multiple: re.compile(
        rf"(?<!\w)(?:{words})(?!\w)"
        rf"|{_CURRENCY}[ ._']*(?:in )?(?:{words}|{letters})(?![\w,.]?\d|\w)"
        rf"|(?<!\w)(?:{letters}) ?(?:{_CURRENCY}|{_CODES})(?![a-z])"
        rf"|(?:\(|\bin )(?!b\))(?:{letters})(?:\)|$)"
        + (r"|\bt(?:eur|chf|usd)\b|\bt€" if multiple == 1000 else "")
    ).search
    for multiple, (words, letters) in _SPELLINGS.items()
}
_WHOLE = re.compile(r"\b(?:whole|actual|single) (?:us )?(?:dollars|euros|currency|units)").search
# "Banks over $10 billion" states no unit.
_AN_AMOUNT = re.compile(
    r"(?<![\w.,'])(?!000|1[,.]?000s?\b(?![,.]\d)|(?:19|20)\d\d\b)"
    r"(?<![-/])(?:\d+(?:[.,]\d+)*|one|a|ten)[ -]?"
    r"(?:(?:thousand|million|billion|trillion|mn|bn|mm|k|m|b)\b|(?<=[.,]000))"
)
_NAMES = {1: "whole currency units", 10**3: "thousands", 10**6: "millions"}


def stated_multiples(text: str) -> set[int]:
    simple = " ".join(text[:500].lower().replace("\u2019", "'").replace("_", " ").split())
    simple = _AN_AMOUNT.sub("#", simple)
    stated = {multiple for multiple, states in _STATEMENTS.items() if states(simple)}
    return stated or ({1} if _WHOLE(simple) else set())


def require_unit(rows: Iterable[Row], expected: int, place: str = "line {line}") -> None:
    """Raises `Refusal` if one of these rows states another unit."""
    for row in rows:
        # A comma in a title has divided it.
        text = ",".join(cell for cell in row.cells[:200] if cell.strip())
        stated = stated_multiples(text)
        if stated and expected not in stated:
            said = next((cell for cell in row.cells if stated_multiples(cell)), text)
            where = place.replace("{line}", str(row.line))
            raise Refusal(
                f"{where} says '{shown(said, 60)}', but amounts must be in "
                f"{_NAMES[expected]} in this layout. Convert them, and remove that text."
            )

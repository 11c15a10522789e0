"""Pass over the rows of a table of banks that add up other rows."""

import numpy as np
import pandas as pd

from fairpremia.sources.cells import words
from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.files.grid import matches
from fairpremia.sources.tabular.fields import Field
from fairpremia.sources.tabular.rows import Rows
from fairpremia.sources.tabular.sections import NOT_DATA, TOTAL

_LABELS = (words.identifier, words.serial, words.text, words.word)
_HINT = r"(?i)\b(?:totals?|totale|all|sum|summe|system|sector|group|peers?|combined|banks)\b|gesamt"
_ROUNDING = 1e-4
_AMOUNTS_COMPARED = 2
_MOST_CANDIDATES = 500


def skip_totals(rows: Rows) -> None:
    """A label such as "All banks" is enough. A sum needs another sign that it is no bank."""
    fields = [f for f in rows.header.layout.fields if f.name in rows and not f.pattern]
    labels = [rows.cells(field.name) for field in fields if field.kind in _LABELS]
    is_total = np.any([matches(cells, f"(?i)^(?:{TOTAL})$") for cells in labels], axis=0)
    rows.skip(is_total, NOT_DATA)

    names = [field for field in fields if field.required and field.kind in _LABELS]
    amounts = [rows[field.name] for field in fields if _is_amount(field)][:_AMOUNTS_COMPARED]
    if not names or not amounts or len(rows) < 3:
        return
    figures, keys = np.column_stack(amounts), (*names, rows.header.layout.anchor)
    banks, days = (pd.factorize(rows[field.name])[0] for field in (keys[0], keys[-1]))
    is_part = rows.kept & (banks >= 0) & (days >= 0)
    parts = np.where(is_part[:, None], np.nan_to_num(figures), 0)

    # With one amount to go by, a row that lacks only its bank or its date may be a damaged one.
    n_signs = (figures > 0).sum(axis=1) + sum(pd.isna(rows[key.name]) for key in keys)
    is_bare = ((banks < 0) | (days < 0)) & (np.asarray(n_signs) >= 3) & ~is_total
    position = np.arange(len(rows))
    for row in np.flatnonzero(is_bare)[:_MOST_CANDIDATES]:
        start = position[:row][is_total[:row]].max(initial=0)
        last = position[:row][is_part[:row]].max(initial=0)
        groups = [position >= 0, position < row, (position < row) & (position >= start)]
        groups += [key == key[row if key[row] >= 0 else last] for key in (banks, days)]
        is_total[row] = any(
            (group & is_part).sum() >= 2 and _agree(group @ parts, figures[row]) for group in groups
        )
    rows.skip(is_total, NOT_DATA)
    _skip_named_sums(rows, labels, np.where(is_part[:, None], figures, np.nan), days)


def _skip_named_sums(rows: Rows, labels: list, figures: np.ndarray, days: np.ndarray) -> None:
    """Rows with an identifier and a date that equal all the other rows of that date together."""
    others = pd.DataFrame(figures).groupby(days).transform("sum").to_numpy() - figures
    is_sum = _agree(others, figures) & ((figures > 0).sum(axis=1) >= 2)
    for row in np.flatnonzero(is_sum)[:_MOST_CANDIDATES]:
        is_own = np.arange(len(days)) == row
        parts = (days == days[row]) & (figures[:, 0] > 0) & ~is_own
        is_odd = any(
            matches(cells[row : row + 1], _HINT)[0]
            or (not cells[row].as_py() and not matches(cells.filter(parts), "^$").any())
            for cells in labels
        )
        # Three banks' figures, unlike in their proportions, do not add up to a fourth's by chance.
        shapes = np.unique(np.round(figures[parts, 1] / figures[parts, 0], 6))
        if parts.sum() >= 2 and (is_odd or len(shapes) >= 3):
            rows.skip(is_own, "the sum of the other rows of its date")


def _is_amount(field: Field) -> bool:
    return isinstance(field.kind, NumberStyle) and field.kind.reaches_thousands


def _agree(sums: np.ndarray, figures: np.ndarray) -> np.ndarray:
    is_close = np.abs(sums - figures) <= np.minimum(_ROUNDING * figures, 10 + 1e-9 * figures)
    return (is_close | np.isnan(figures)).all(axis=-1) & (figures > 0).any(axis=-1)

"""The terms in which a check of whole tables is written.

Its query gives the rows checked: ``holds``, and the columns that say where. The audit cuts the
tables to the dates that changed, and adds ``priced``, ``asked`` and ``sheets``; see ``scope.py``.
"""

from dataclasses import dataclass

from fairpremia.expectations.outcomes import Severity
from fairpremia.expectations.scope import AS_OF

LISTED = "regexp_matches(bank_id, '^(gvkey|permno|permco|ticker):')"


@dataclass(frozen=True)
class Invariant:
    table: str
    description: str
    query: str
    by: str | None = AS_OF
    """The kind of date that it is checked at; None to check it in every version."""
    severity: Severity = Severity.CRITICAL


def equal(one: str, other: str) -> str:
    """Up to the rounding of a sum. A null equals nothing."""
    return f"abs(({one}) - ({other})) <= 1e-9 * (1 + abs({other}))"

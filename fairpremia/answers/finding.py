"""Find one bank by its name, certificate, RSSD number, ticker or ``bank_id``."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from fairpremia.answers.wording import amount, counted, currency_of
from fairpremia.errors import UsageError, WarehouseError
from fairpremia.warehouse.reading import Connection

MOST_LISTED = 15

_BANKS = "SELECT bank_id, bank_name, state, total_assets, cert, ticker, last_report_date FROM banks"
_BANKS_OF_PREMIA = """
    SELECT bank_id, bank_name, NULL, total_assets, cert, ticker, last_date
    FROM (
        SELECT bank_id, arg_max(bank_name, as_of) AS bank_name, arg_max(ticker, as_of) AS ticker,
               arg_max(total_assets, as_of) AS total_assets, max(as_of) AS last_date
        FROM premia GROUP BY bank_id
    ) LEFT JOIN (
        SELECT bank_id, arg_max(cert, date) AS cert FROM balance_sheets GROUP BY bank_id
    ) USING (bank_id)
"""
"""For a version written before there was a table of banks."""
_FORMER_NAMES = "SELECT DISTINCT bank_id, bank_name FROM premia WHERE bank_name IS NOT NULL"

_NUMBER = re.compile(r"(?:(cert|rssd)[\s:#]*)?0*(\d+)", re.IGNORECASE)
_WITH_STATE = re.compile(r"(.+),\s*([a-z]{2})", re.IGNORECASE)
_CHARTER = re.compile(r"^the | (the|na|national (association|assn))$")
_SPELLINGS = {"1st": "first", "bk": "bank", "natl": "national", "co": "company", "tr": "trust"}


@dataclass(frozen=True)
class KnownBank:
    """A bank as it last reported."""

    bank_id: str
    bank_name: str | None
    state: str | None
    total_assets: float | None
    cert: str | None
    ticker: str | None
    last_date: date

    def __str__(self) -> str:
        details = [self.state, amount(self.total_assets, currency_of(self.bank_id)), self.bank_id]
        return f"{self.bank_name or self.bank_id} ({', '.join(filter(None, details))})"


class WhichBankError(UsageError):
    """A query fits several banks, or none exactly. ``candidates`` has the likeliest first."""

    def __init__(self, problem: str, candidates: Sequence[KnownBank]) -> None:
        self.problem, self.candidates = problem, candidates
        lines = [f"  {bank}, last reported {bank.last_date}" for bank in candidates[:MOST_LISTED]]
        more = [f"  and {n:,} more"] if (n := len(candidates) - len(lines)) else []
        super().__init__("\n".join([problem, *lines, *more]))


def find_bank(
    connection: Connection, query: str, as_of: date | None = None
) -> tuple[KnownBank, list[KnownBank]]:
    """The one bank that fits ``query`` best, and the others whose names also fit.

    With ``as_of``, banks that were priced then go before those that were not.
    """
    query = query.strip()
    if not query:
        raise UsageError("Name a bank, or give its certificate, RSSD number, ticker or bank_id.")
    banks = _known_banks(connection)
    tiers = _by_identifier(banks, query) or _by_name(_names(banks), banks, query)
    tiers = tiers or _by_name(connection.execute(_FORMER_NAMES).fetchall(), banks, query)
    if not tiers:
        raise _not_found(banks, query)
    if as_of and sum(map(len, tiers)) > 1:
        priced = connection.execute("SELECT bank_id FROM premia WHERE as_of = ?", [as_of])
        ids = {bank_id for (bank_id,) in priced.fetchall()}
        tiers = [kept for tier in tiers if (kept := [b for b in tier if b.bank_id in ids])] or tiers
    best, *others = (bank for tier in tiers for bank in sorted(tier, key=_largest_first))
    if len(tiers[0]) > 1:
        with_state = f', or add the state, as in "{query}, {best.state}"' if best.state else ""
        raise WhichBankError(
            f"{query!r} fits {counted(1 + len(others), 'bank')}. Give one's bank_id, such as "
            f"{best.bank_id}{'' if _WITH_STATE.fullmatch(query) else with_state}.",
            [best, *others],
        )
    return best, others


def _known_banks(connection: Connection) -> list[KnownBank]:
    import duckdb

    try:
        rows = connection.execute(_BANKS).fetchall()
    except duckdb.CatalogException:
        rows = []
    rows = rows or connection.execute(_BANKS_OF_PREMIA).fetchall()
    if not rows:
        raise WarehouseError(
            "The warehouse holds no bank. Load balance sheets with `fairpremia run FILE`."
        )
    return [KnownBank(*row) for row in rows]


def _by_identifier(banks: Sequence[KnownBank], query: str) -> list[list[KnownBank]]:
    if found := [bank for bank in banks if bank.bank_id == query]:
        return [found]
    found = [bank for bank in banks if bank.bank_id.lower() == query.lower()]
    if not found and (number := _NUMBER.fullmatch(query)):
        kind, digits = (number[1] or "").lower(), number[2]
        ids = {f"{each}:{digits}" for each in ([kind] if kind else ["cert", "rssd"])}
        found = [b for b in banks if b.bank_id in ids or (b.cert == digits and kind != "rssd")]
    found = found or [bank for bank in banks if (bank.ticker or "").lower() == query.lower()]
    return [found] if found else []


def _by_name(
    names: Iterable[tuple[str, str]], banks: Sequence[KnownBank], query: str
) -> list[list[KnownBank]]:
    """The banks whose names fit, from the closest fit to the loosest."""
    if (parts := _WITH_STATE.fullmatch(query)) and (
        in_state := [bank for bank in banks if bank.state == parts[2].upper()]
    ):
        query, banks = parts[1], in_state
    wanted, by_id = _plain(query), {bank.bank_id: bank for bank in banks}
    words = wanted.split()
    fits: list[Callable[[str], bool]] = [
        lambda name: name == wanted,
        lambda name: f" {wanted} " in f" {name} ",
        lambda name: wanted.replace(" ", "") in name.replace(" ", ""),
        lambda name: all(f" {word}" in f" {name}" for word in words),
    ]
    tiers: list[list[KnownBank]] = [[] for _ in fits]
    plain = [(bank_id, _plain(name)) for bank_id, name in names] if words else []
    for tier, fit in zip(tiers, fits, strict=True):
        tier.extend(by_id.pop(id_) for id_, name in plain if id_ in by_id and fit(name))
    return [tier for tier in tiers if tier]


def _not_found(banks: Sequence[KnownBank], query: str) -> UsageError:
    if _NUMBER.fullmatch(query) or ":" in query:
        return UsageError(f"No bank in the warehouse has the number or bank_id {query}.")
    wanted = _plain(query)
    # A name is cut to the query's length too, so that a long name is not held against it.
    openings = [" ".join(_plain(b.bank_name or "").split()[: len(wanted.split())]) for b in banks]
    close = difflib.get_close_matches(wanted, set(openings), n=3, cutoff=0.8) if wanted else []
    near = [(close.index(o), bank) for o, bank in zip(openings, banks, strict=True) if o in close]
    if not near:
        return UsageError(f"No bank has a name or ticker like {query!r}.")
    near.sort(key=lambda pair: (pair[0], _largest_first(pair[1])))
    return WhichBankError(
        f"No bank is named {query!r}. These are the nearest.", [b for _, b in near]
    )


def _names(banks: Iterable[KnownBank]) -> list[tuple[str, str]]:
    return [(bank.bank_id, bank.bank_name) for bank in banks if bank.bank_name]


def _plain(name: str) -> str:
    """A name without its case, accents, punctuation and "National Association"."""
    text = unicodedata.normalize("NFKD", name.casefold()).replace("&", " and ")
    words = re.findall(r"\w+", re.sub(r"[.'\u2019\u0300-\u036f]", "", text))
    return _CHARTER.sub("", " ".join(_SPELLINGS.get(word, word) for word in words))


def _largest_first(bank: KnownBank) -> tuple[float, str]:
    return -(bank.total_assets or 0), bank.bank_id

"""What ``bank`` and ``stress`` answer, for every bank at the latest few dates.

The answers are those of ``fairpremia.answers``, asked of a whole date at once.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from fairpremia.answers.changes import CAUSES, changes, previous_date
from fairpremia.answers.company import company_members
from fairpremia.answers.dates import DateReader
from fairpremia.answers.holdings import BANDS, holdings_by_maturity
from fairpremia.answers.market import market_words
from fairpremia.answers.selection import another_connection
from fairpremia.answers.standing import fair_premia_sql, standing_query
from fairpremia.answers.stress import StressTest
from fairpremia.answers.wording import CAPITAL_BASES
from fairpremia.errors import FairpremiaError
from fairpremia.report.columns import Columns, encode, rounded
from fairpremia.report.history import History
from fairpremia.warehouse.reading import Connection, data_frame

N_DETAILED_DATES = 8
SHOCKS_BP = (-100, 0, 100, 200, 300, 400)
RUN_SHARES = (0, 0.5, 1)

_PEER_GROUPS = ("all", "size", "state")
_PERCENTILES = [f"percentile_{group}" for group in _PEER_GROUPS]
_DECIMALS = {
    "amount_rank": 0,
    "line": 0,
    "asset_duration_years": 1,
    "breaking_share": 3,
    "failure_rate": 4,
    **{f"n_{group}": 0 for group in _PEER_GROUPS},
    **{f"median_{group}_bp": 2 for group in _PEER_GROUPS},
    **{f"{kind}_capital_ratio": 3 for kind in ("book", "marked", "papers")},
    **{f"{kind}_ratio": 3 for kind in ("securities_loss", "loan_loss", "going_concern")},
    "uninsured_share": 3,
}
_REMARKS = """
    SELECT bank_id, estimator, lower_bp AS lower, upper_bp AS upper,
           coalesce(reason, note) AS remark
    FROM premia WHERE as_of = ?
"""
_SHARE_PRICES = """
    SELECT bank_id, round(equity_value / (equity_value + debt), 3) AS share_capital_ratio,
           round(sigma_v, 3) AS asset_volatility
    FROM structural_fits JOIN {fair_premia} USING (bank_id, as_of, estimator)
"""


def read_details(connection: Connection, history: History) -> tuple[dict[str, Any], Columns]:
    """For the opening date and those just before it, in the order of the history's rows."""
    dates = [day for day in history.dates if day <= history.opening_date][-N_DETAILED_DATES:]
    previous = {day: previous_date(connection, day) for day in dates}
    keys = history.keys
    bank_ids = {day: keys.loc[keys["as_of"] == pd.Timestamp(day), "bank_id"] for day in dates}

    def details(reader: DateReader, day: date) -> pd.DataFrame:
        answers = _answers(reader, day, previous[day])
        return pd.concat([answer.reindex(bank_ids[day]) for answer in answers], axis=1)

    def read(own: Connection, days: Sequence[date]) -> list[pd.DataFrame]:
        with own:
            reader = DateReader(own)
            return [details(reader, day) for day in days]

    halves = dates[: len(dates) // 2], dates[len(dates) // 2 :]
    with ThreadPoolExecutor(len(halves)) as pool:
        found = pool.map(read, [another_connection(connection) for _ in halves], halves)
        frames = [frame for half in found for frame in half]
    detailed = {
        str(day): {
            "start": sum(map(len, frames[:position])),
            "previous": before,
            "market": market_words(connection, day, before) if before else [],
        }
        for position, (day, before) in enumerate(previous.items())
    }
    about = {
        "detailed": detailed,
        "bands": list(BANDS),
        "stress": {"shocks": SHOCKS_BP, "runs": RUN_SHARES},
    }
    return about, encode(pd.concat(frames))


def _answers(reader: DateReader, day: date, previous: date | None) -> Iterator[pd.DataFrame]:
    """Frames by ``bank_id``."""
    connection = reader.connection
    yield _standing(connection, day)
    yield _remarks(connection, day)
    yield _changes(reader, day, previous)
    yield _stress(reader, day)
    if len(held := holdings_by_maturity(connection, day)):
        shares = held.pivot(index="bank_id", columns="band", values="share")
        yield shares.apply(rounded, decimals=3).add_prefix("held.")
    share_prices = _SHARE_PRICES.format(fair_premia=fair_premia_sql(connection, "as_of = $1"))
    yield data_frame(connection, share_prices, [day]).set_index("bank_id")
    if members := company_members(connection, day):
        yield pd.DataFrame(members).set_index("bank_id")[["parent_id", "parent_name", "is_listed"]]


def _standing(connection: Connection, day: date) -> pd.DataFrame:
    found = data_frame(connection, *standing_query(connection, day)).set_index("bank_id")
    # The page is passed around, and a file's folders are no business of its readers.
    files = {path: PureWindowsPath(path).name for path in found["source_file"].dropna().unique()}
    return found[["reason", "note", "balance_sheet_date", "marked_capital_basis"]].assign(
        balance_sheet_date=found["balance_sheet_date"].dt.strftime("%Y-%m-%d"),
        **{name: (found[name].astype(float) + 1e-9) // 1 for name in _PERCENTILES},
        **{name: rounded(found[name], decimals=decimals) for name, decimals in _DECIMALS.items()},
        source_file=found["source_file"].map(files),
        papers_capital_basis=found["papers_capital_basis"].map(CAPITAL_BASES),
    )


def _remarks(connection: Connection, day: date) -> pd.DataFrame:
    found = data_frame(connection, _REMARKS, [day])
    found = found.assign(**{end: rounded(found[end], 3, decimals=2) for end in ("lower", "upper")})
    return _by_bank(found, "estimator")


def _changes(reader: DateReader, day: date, previous: date | None) -> pd.DataFrame:
    found = changes(reader, day, previous)
    figures = {name: rounded(found[name], decimals=2) for name in ("previous_bp", *CAUSES)}
    return _by_bank(found[["bank_id", "figure"]].assign(**figures), "figure")


def _by_bank(rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    """From a row for each bank and kind, to columns such as ``dms_1995.upper``."""
    wide = rows.pivot(index="bank_id", columns=kind)
    return wide.set_axis([f"{each}.{name}" for name, each in wide.columns], axis=1)


def _stress(reader: DateReader, day: date) -> pd.DataFrame:
    """A loss is null for a bank that survives, so that the grid takes little room."""
    try:
        test = StressTest.read(reader, day)
    except FairpremiaError:  # the date has no curve
        return pd.DataFrame()
    if test.banks.empty:
        return pd.DataFrame()
    capital, losses = test.grid(SHOCKS_BP, RUN_SHARES)
    columns = {}
    for shock in SHOCKS_BP:
        for share in RUN_SHARES:
            columns[f"loss.{shock}.{share}"] = rounded(losses[share][shock], digits=6)
        under_water = (capital[shock] <= 0).astype(float)
        columns[f"under_water.{shock}"] = under_water.where(capital[shock].notna())
    return pd.DataFrame({**columns, "can_fail": test.banks["in_fund"]})

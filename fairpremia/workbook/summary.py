"""The sheet on which the workbook opens: the fund, and the banks that matter most."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from fairpremia.answers.standing import latest_date, papers_notice, standing
from fairpremia.estimators import Estimator
from fairpremia.ranking import SIZE_CLASSES
from fairpremia.vocabulary import Status
from fairpremia.warehouse.export import Export
from fairpremia.warehouse.health import surprises
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs
from fairpremia.workbook.sheets import Book

_N_BANKS = 20
_WIDTHS = (50, 17, 19, 15, 17, 11, 11, 11, 11, 11, 15)
_CHARACTERS_A_LINE = 180
_FUND = {
    "n_banks": "Banks in the fund",
    "expected_loss": "Expected loss",
    "risk_charge": "Risk charge",
    "loss_95": "Loss exceeded one year in 20",
    "loss_99": "Loss exceeded one year in 100",
    "scare_loss": "Mean loss if depositors take fright",
}
_BANKS = {
    "bank_name": ("Bank", "text"),
    "total_assets": ("Assets", "whole"),
    "fair_premium_amount": ("Fair premium a year", "whole"),
    "fair_premium_bp": ("Fair premium, bp", "bp"),
    "charged_bp": ("Charged, bp", "bp"),
    "credit_bp": ("Credit, bp", "bp"),
    "rate_bp": ("Rates, bp", "bp"),
    "run_bp": ("Runs, bp", "bp"),
    "risk_charge_bp": ("Risk charge, bp", "bp"),
    "state": ("State", "text"),
    "bank_id": ("bank_id", "text"),
}
_LIMITS = (
    "Amounts are in whole currency units, and bp are basis points of liabilities a year. A fair "
    "premium is a model's estimate from public reports: it foresees no crisis, and a figure below "
    "the rate charged is no finding that a bank is overcharged. A bank's risk charge depends on "
    "the other banks in the run. The Dictionary sheet explains every other sheet and column."
)

Rows = Sequence[dict[str, Any]]


class _Page:
    """Writes from the top down."""

    def __init__(self, book: Book) -> None:
        self._book, self._sheet, self._row = book, book.sheet("Summary"), 0
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        for place, width in enumerate(_WIDTHS):
            self._sheet.set_column(place, place, width)

    def heading(self, text: str, style: str = "section") -> None:
        self._row += bool(self._row)
        self._sheet.write(self._row, 0, text, self._book.styles[style])
        self._row += 1

    def paragraph(self, text: str, style: str = "note") -> None:
        self._sheet.set_row(self._row, 15 * math.ceil(len(text) / _CHARACTERS_A_LINE))
        last = len(_WIDTHS) - 1
        self._sheet.merge_range(self._row, 0, self._row, last, text, self._book.styles[style])
        self._row += 1

    def table(self, columns: dict[str, str], rows: Sequence[Sequence[Any]]) -> None:
        self._row = self._book.table(self._sheet, self._row, columns, rows)


def write_summary(book: Book, connection: Connection, export: Export) -> None:
    """The connection must show the version that is exported."""
    as_of = max(export.dates, default=None) or latest_date(connection)
    page = _Page(book)
    page.heading(f"Fair deposit insurance premia{f' at {as_of}' if as_of else ''}", "title")
    created = scalar(connection, "SELECT arg_max(created_at, version) FROM versions")
    page.paragraph(f"Version {export.version}, published {created:%Y-%m-%d %H:%M} UTC. {_LIMITS}")
    warnings = [SIMULATED_NOTICE] if has_simulated_inputs(connection) else []
    warnings += filter(None, [papers_notice(connection)])
    for warning in (*warnings, *surprises(connection, export.version)):
        page.paragraph(warning, "warning")

    banks = standing(connection, as_of) if as_of else []
    if not (as_of and banks):
        page.paragraph("No bank was priced. The sheet premium_grid has the premia of model banks.")
        return
    _fund(page, connection, as_of)
    for estimator in Estimator:
        if own := [bank for bank in banks if bank["estimator"] == estimator and bank["rank"]]:
            _banks(page, estimator, own)
    if n_unpriced := sum(not bank["rank"] for bank in banks):
        page.heading("Not priced")
        page.paragraph(f"{n_unpriced:,} of the {len(banks):,} banks. The sheet premia says why.")


def _fund(page: _Page, connection: Connection, as_of: date) -> None:
    for fund in records(connection, "FROM fund_risk WHERE as_of = ?", [as_of]):
        page.heading("The fund, over the coming year")
        rows = [(label, fund[name]) for name, label in _FUND.items()]
        page.table({"Figure": "text", str(as_of): "whole"}, rows)


def _banks(page: _Page, estimator: Estimator, banks: Rows) -> None:
    page.heading(f"Banks priced by {estimator.label}, by size")
    groups = {size.title(): [b for b in banks if b["size_class"] == size] for size in SIZE_CLASSES}
    headings = {"Size": "text", "Banks": "whole", "Fair premia a year": "whole"}
    page.table(
        headings | {"Over liabilities, bp": "bp", "Insolvent, no premium": "whole"},
        [_totals(name, group) for name, group in (groups | {"All": banks}).items() if group],
    )

    priced = [bank for bank in banks if bank["status"] == Status.OK]
    largest = sorted(priced, key=lambda bank: bank["amount_rank"] or math.inf)[:_N_BANKS]
    if largest:
        named = [bank | {"bank_name": bank["bank_name"] or bank["bank_id"]} for bank in largest]
        shown = [name for name in _BANKS if any(bank[name] is not None for bank in named)]
        page.heading(f"The {len(largest)} largest premia by {estimator.label}")
        page.table(dict(_BANKS[name] for name in shown), [[b[n] for n in shown] for b in named])


def _totals(name: str, banks: Rows) -> list[Any]:
    priced = [bank for bank in banks if bank["fair_premium_amount"] is not None]
    premia = sum(bank["fair_premium_amount"] for bank in priced)
    liabilities = sum(bank["liabilities"] for bank in priced)
    n_insolvent = sum(bank["status"] == Status.INSOLVENT for bank in banks)
    return [
        name,
        len(banks),
        premia,
        1e4 * premia / liabilities if liabilities else None,
        n_insolvent,
    ]

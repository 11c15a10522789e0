"""One bank's profile as a page of plain text."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fairpremia.answers.wording import (
    CAPITAL_BASES,
    amount,
    basis_points,
    counted,
    currency_of,
    percent,
    signed,
    table_lines,
)
from fairpremia.estimators import Estimator, Family
from fairpremia.plain_text import for_terminal
from fairpremia.ranking import LARGE_ABOVE, SMALL_BELOW

Bank = Mapping[str, Any]
"""A ``BankProfile.to_dict()``."""
Lines = Iterator[str]

_WIDTH = 100
_RECENT_DATES = 8
_MOST_MEMBERS = 10
_BAR = 24
_PARTS = {
    "credit_bp": ("Credit", "weak capital, income or loans"),
    "rate_bp": ("Rates", "insolvent at market value, even with its deposit franchise"),
    "run_bp": ("Runs", "solvent only while uninsured depositors stay"),
    "risk_charge_bp": (
        "Risk charge",
        "its share of the fund's worst years; depends on other banks",
    ),
}
_CHARGED = {
    "setting": "the setting report.charged_bp",
    "assessments": "its own rate, from assessments",
    "fdic_schedule": "the FDIC's lowest rate at the date; its own is secret",
}
_MARKED_FROM = {
    "fair_values": "tangible equity, less those losses",
    "tier_1": "tier 1 capital, less those losses",
}
_CAUSES = {
    "own_report_bp": "Its own report",
    "market_bp": "The market",
    "refit_bp": "December's refit to failures",
    "risk_charge_bp": "The rest of the risk charge",
}


def describe(bank: Bank) -> str:
    sections = (_name, _premium, _estimates, _peers, _change, _capital, _deposits, _holdings)
    sections += (_history, _company, _cautions, _source)  # type: ignore[assignment]
    return "\n\n".join(filter(None, ("\n".join(section(bank)) for section in sections)))


def _name(bank: Bank) -> Lines:
    name = bank["bank_name"] or bank["bank_id"]
    yield for_terminal(name)
    details = [
        bank["state"],
        None if bank["ticker"] in (None, name) else f"ticker {bank['ticker']}",
        bank["total_assets"] and f"assets {_money(bank, bank['total_assets'])}",
        bank["cert"] and f"certificate {bank['cert']}",
        bank["bank_id"],
        bank["closing_date"] and f"failed on {bank['closing_date']}",
    ]
    yield for_terminal(", ".join(filter(None, details)))


def _premium(bank: Bank) -> Lines:
    estimator, premium_bp = Estimator(bank["estimator"]), bank["fair_premium_bp"]
    if premium_bp is None:
        yield f"No fair premium at {bank['as_of']} ({_status(bank)})"
        yield from _text(f"{estimator.label}: {bank['reason']}.")
        return
    yearly = _money(bank, bank["fair_premium_amount"])
    yield (
        f"Fair premium at {bank['as_of']}: {basis_points(premium_bp)} bp of liabilities"
        + (f", or {yearly} a year" if yearly else " a year")
    )
    parts = [(*_PARTS[name], bank[name]) for name in _PARTS if bank["risk_charge_bp"] is not None]
    if not parts:
        yield from _text(f"By {estimator.label}. {estimator.family.scope}")
    if bank["charged_bp"] is not None:
        parts.append(("Rate charged", _CHARGED[bank["charged_basis"]], bank["charged_bp"]))
    rows = [
        [name, f"{basis_points(bp)} bp", _money(bank, bp * (bank["liabilities"] or 0) / 1e4), why]
        for name, why, bp in parts
    ]
    lines = list(_table([""] * 4, rows, "<>><"))
    if len(lines) > len(_PARTS):
        lines.insert(len(_PARTS), "")
    yield from lines


def _estimates(bank: Bank) -> Lines:
    yield "Every estimate"
    yield from _estimate_table(bank, bank["estimates"])


def _estimate_table(bank: Bank, estimates: Sequence[Bank]) -> Lines:
    rows = [
        [
            Estimator(row["estimator"]).label,
            _figure(row, "premium_bp"),
            _money(bank, row["premium_amount"]),
            _interval(row),
            _sees(row["estimator"]),
        ]
        for row in estimates
    ]
    yield from _table(["estimator", "bp", "a year", "95% interval", "prices"], rows, "<>>><")
    for reason in dict.fromkeys(row["reason"] for row in estimates if row["reason"]):
        names = (Estimator(row["estimator"]).label for row in estimates if row["reason"] == reason)
        yield from _text(f"{', '.join(names)}: {reason}.")


def _interval(row: Bank) -> str:
    if row["upper_bp"] is None or row["upper_bp"] < 0.005:
        return ""
    return f"{row['lower_bp'] or 0:,.2f} to {row['upper_bp']:,.2f}"


def _sees(estimator: str) -> str:
    if estimator == "all_risk":
        return "credit, rates and runs, before the risk charge"
    if Estimator(estimator).family is Family.MARKET:
        return "every risk that the stock market sees"
    return "interest-rate risk alone"


def _peers(bank: Bank) -> Lines:
    small, large = _money(bank, SMALL_BELOW), _money(bank, LARGE_ABOVE)
    sizes = {"small": f"Under {small}", "medium": f"{small} to {large}", "large": f"Over {large}"}
    groups = {"all": "All", "size": sizes.get(bank["size_class"]), "state": f"In {bank['state']}"}
    rows = [
        [
            str(name),
            f"{bank[f'n_{group}']:,}",
            str(int(bank[f"percentile_{group}"] + 1e-9)),
            basis_points(bank[f"median_{group}_bp"]),
        ]
        for group, name in groups.items()
        if bank[f"percentile_{group}"] is not None
    ]
    if rows:
        unit = "dollars" if currency_of(bank["bank_id"]) else "amount"
        by_amount = f" and {bank['amount_rank']:,} in {unit}" if bank["fair_premium_amount"] else ""
        yield (
            f"Among its peers: rank {bank['rank']:,} of {bank['n_ranked']:,} in bp{by_amount}, "
            "where 1 is the highest premium"
        )
        yield from _table(["peers", "banks", "its percentile", "median, bp"], rows, "<>>>")


def _change(bank: Bank) -> Lines:
    moves = bank["changes"]
    if not moves:
        return
    if bank["estimator"] == moves[-1]["figure"] and moves[0]["market_bp"] is not None:
        moves = moves[:1]  # the two are one figure
    previous = moves[0]["previous_as_of"]
    yield f"Why it changed since {previous}, in bp"
    rows = [[f"At {previous}", *(f"{move['previous_bp']:,.2f}" for move in moves)]]
    for cause, label in _CAUSES.items():
        cells = ["" if m[cause] is None else signed(f"{m[cause]:,.2f}") for m in moves]
        if cause in ("refit_bp", "risk_charge_bp"):
            cells = ["" if cell == "0.00" else cell for cell in cells]
        if any(cells):
            rows.append([f"  {label}", *cells])
    rows.append([f"At {bank['as_of']}", *(f"{move['current_bp']:,.2f}" for move in moves)])
    names = {"fair_premium": "fair premium"} | {str(each): each.label for each in Estimator}
    yield from _table(
        ["", *(names[move["figure"]] for move in moves)], rows, "<" + ">" * len(moves)
    )

    earlier = next(row["estimator"] for row in bank["history"] if row["as_of"] == previous)
    if moves[0]["figure"] == "fair_premium" and earlier != bank["estimator"]:
        yield from _text(
            f"The fair premium was then by {Estimator(earlier).label}, so the two do not compare."
        )
    if len(bank["share_prices"]) == 2:
        then, now = bank["share_prices"]
        yield from _text(
            f"Its own report: liabilities and preferred stock went from "
            f"{_money(bank, then['debt'])} to {_money(bank, now['debt'])}. The market: its shares "
            f"went from {_money(bank, then['equity_value'])} to "
            f"{_money(bank, now['equity_value'])}, and the volatility of its assets from "
            f"{percent(then['asset_volatility'])} to {percent(now['asset_volatility'])}."
        )
    else:
        yield from _text(" ".join(bank["market"]))


def _capital(bank: Bank) -> Lines:
    rows = [["At book", percent(bank["book_capital_ratio"]), ""]]
    if bank["papers_capital_basis"] == "book":
        rows[0][2] = "used by the papers, as no fair values are reported"
    elif bank["papers_capital_basis"]:
        loss = CAPITAL_BASES[bank["papers_capital_basis"]].removeprefix("book equity ")
        rows.append(["Used by the papers", percent(bank["papers_capital_ratio"]), loss])
    if bank["marked_capital_basis"]:
        basis = bank["marked_capital_basis"]
        reported = "as reported" if basis == "fair_values" else "by the model"
        rows += [
            ["  Loss on securities", percent(bank["securities_loss_ratio"]), f"{reported}"],
            ["  Loss on loans", percent(bank["loan_loss_ratio"]), "by the model, from rates"],
            ["At market", percent(bank["marked_capital_ratio"]), _MARKED_FROM[basis]],
            [
                "With its franchise",
                percent(bank["going_concern_ratio"]),
                "at market plus the worth of its deposits; used by the fair premium",
            ],
        ]
    elif bank["share_prices"]:
        fit = bank["share_prices"][-1]
        ratio = fit["equity_value"] / (fit["equity_value"] + fit["debt"])
        if fit["as_of"] == bank["as_of"]:
            rows.append(
                ["At market", percent(ratio), "its shares' value; used by the fair premium"]
            )
    if rows := [row for row in rows if row[1]]:
        yield "Capital, over assets"
        yield from _table([""] * 3, rows, "<><")


def _deposits(bank: Bank) -> Lines:
    if bank["uninsured_share"] is None:
        return
    yield (
        f"Uninsured deposits: {percent(bank['uninsured_share'])} of deposits, or "
        f"{_money(bank, bank['uninsured_ratio'] * bank['total_assets'])}"
    )
    breaking = bank["breaking_share"]
    if breaking is None or breaking > 1:
        run = "It would outlast a run by all of them."
    elif breaking:
        run = f"It would fail if {percent(breaking)} of them left."
    else:
        run = "It is insolvent at market value even if they all stay."
    yield from _text(f"{run} Its chance of failing within a year is {bank['failure_rate']:.2%}.")


def _holdings(bank: Bank) -> Lines:
    if not (bands := bank["holdings"]):
        return
    years = bank["asset_duration_years"]
    duration = f"; duration of assets {years:.1f} years" if years is not None else ""
    yield f"Holdings by maturity or repricing: {bank['holdings_share']:.0%} of assets{duration}"
    longest = max(band["share"] for band in bands) or 1
    rows = [
        [
            band["band"],
            _money(bank, band["amount"]),
            percent(band["share"]),
            "#" * round(_BAR * band["share"] / longest),
            _money(bank, band["term_deposits"] or None),
        ]
        for band in bands
    ]
    yield from _table(["due in", "held", "of assets", "", "term deposits"], rows, "<>><>")


def _history(bank: Bank) -> Lines:
    """The dates up to the one asked about, and each December."""
    history = bank["history"]
    if len(history) < 2:
        return
    place = [row["as_of"] for row in history].index(bank["as_of"])
    near = range(min(place + 1, len(history)) - _RECENT_DATES, place + 5)
    shown = [
        row
        for index, row in enumerate(history)
        if index in near or row["as_of"].month == 12 or row is history[-1]
    ]
    while shown[0]["rank"] is None and shown[0]["fair_premium_bp"] is None and len(shown) > 12:
        del shown[0]
    yield "History" + (": --format json has every date" if len(shown) < len(history) else "")
    rows = [
        [
            str(row["as_of"]),
            _figure(row, "fair_premium_bp"),
            _money(bank, row["fair_premium_amount"]),
            basis_points(row["charged_bp"]),
            f"{row['rank']:,} of {row['n_ranked']:,}" if row["rank"] else "",
            _money(bank, row["total_assets"]),
            "" if row["estimator"] == bank["estimator"] else Estimator(row["estimator"]).label,
        ]
        for row in shown
    ]
    header = ["date", "fair, bp", "a year", "charged, bp", "rank", "assets", "by"]
    yield from _table(header, rows, "<>>>>><")


def _company(bank: Bank) -> Lines:
    if not bank["parent_id"]:
        return
    listed = [member for member in bank["company"] if member["is_listed"]]
    banks = [member for member in bank["company"] if not member["is_listed"]]
    name = bank["parent_name"] or next((member["bank_name"] for member in listed), None)
    yield for_terminal(f"Holding company: {f'{name}, ' if name else ''}{bank['parent_id']}")
    is_listed = Estimator(bank["estimator"]).family is Family.MARKET
    rows = [
        [
            member["bank_name"] or "",
            member["state"] or "",
            member["bank_id"],
            _money(bank, member["total_assets"]),
            _figure(member, "fair_premium_bp"),
            _money(bank, member["fair_premium_amount"]),
        ]
        for member in banks[:_MOST_MEMBERS]
    ]
    header = ["its banks" if is_listed else "its other banks", "state", "bank_id", "assets"]
    yield from _table([*header, "fair, bp", "a year"], rows, "<<<>>>")
    if not banks:
        yield f"  It has no {'' if is_listed else 'other '}bank here at this date."
    elif n_more := len(banks) - len(rows):
        yield f"  and {counted(n_more, 'smaller bank')}, which --format json lists"
    for member in listed:
        ticker = f"{member['ticker']}, " if member["ticker"] else ""
        yield ""
        yield for_terminal(f"  By the company's share price ({ticker}{member['bank_id']})")
        own = [row for row in bank["company_estimates"] if row["bank_id"] == member["bank_id"]]
        yield from _estimate_table(bank, own)


def _cautions(bank: Bank) -> Lines:
    if bank["cautions"]:
        yield "Cautions"
    for caution in bank["cautions"]:
        yield from _text(caution, first="  - ", rest="    ")


def _source(bank: Bank) -> Lines:
    if bank["source_file"]:
        yield f"Source: the balance sheet of {bank['balance_sheet_date']}"
        yield for_terminal(f"  {bank['source_file']}, line {bank['line']}")


def _figure(row: Bank, name: str) -> str:
    return basis_points(row[name]) or _status(row)


def _status(row: Bank) -> str:
    return str(row["status"]).replace("_", " ")


def _money(bank: Bank, value: float | None) -> str:
    return amount(value, currency_of(bank["bank_id"]))


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> Lines:
    return (f"  {line}" for line in table_lines(header, rows, align))


def _text(text: str, first: str = "  ", rest: str = "  ") -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, first, rest, break_on_hyphens=False)
    return wrapper.wrap(for_terminal(text))

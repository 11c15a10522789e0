"""Price each bank by ``all_risk``, and simulate the fund that insures them.

A bank at a date is one unit. The fund at a date is another, since it depends on all of them.
"""

from datetime import date

import numpy as np
import pandas as pd

from fairpremia.estimators import Estimator
from fairpremia.models.all_risk.fund import simulate_fund
from fairpremia.models.all_risk.pricing import AllRiskPremia, price_all_risk
from fairpremia.models.arrays import Bools, Ints
from fairpremia.models.portfolios.results import add_note
from fairpremia.settings.all_risk import FundSettings
from fairpremia.tables.all_risk import ALL_RISK_PARTS
from fairpremia.tables.premia import PREMIA
from fairpremia.tasks.fingerprints import digest, group_digests, mix, row_digests
from fairpremia.tasks.steps.history import curve_history
from fairpremia.tasks.work import Batch, Frames, Step, Work, Workspace
from fairpremia.vocabulary import Status
from fairpremia.warehouse.all_risk_inputs import (
    DateInputs,
    NoMarketError,
    banks_at,
    coefficients_at,
    market_at,
    terms_of,
)
from fairpremia.warehouse.call_reports import LACKS, NOT_US, BankReports
from fairpremia.warehouse.doubts import ABOVE_LIABILITIES

PROBABILITIES = np.append(np.arange(1, 95) / 100, np.arange(950, 1000) / 1000)
"""The points of the fund's distribution that are kept."""

_OF_A_BANK = (PREMIA, ALL_RISK_PARTS)
_FUND_TOTALS = ("expected_loss", "tail_loss", "scare_loss", "risk_charge")


def plan(workspace: Workspace, as_of: date) -> Work:
    settings, query = workspace.settings, workspace.query
    try:
        coefficients = coefficients_at(as_of, settings)
        market = market_at(query, as_of, curve_history(workspace, as_of), settings)
    except NoMarketError as error:
        banks = banks_at(query, as_of, settings, refusal=str(error))
        _say_what_is_lacking(workspace, as_of, banks.banks)
        if (refused := banks.banks["reason"] == str(error)).any():
            workspace.say(
                "all_risk priced no bank at {count} of {n_dates} dates. At the last, {last}.",
                detail=f"{as_of}, {error}",
            )
        status = np.where(refused, error.status, Status.INSUFFICIENT_DATA)
        yield from _plan_unpriced(workspace, as_of, banks.banks.assign(status=status))
        return

    banks = banks_at(query, as_of, settings)
    _say_what_is_lacking(workspace, as_of, banks.banks)
    unpriced = banks.banks[~banks.is_priced].assign(status=str(Status.INSUFFICIENT_DATA))
    yield from _plan_unpriced(workspace, as_of, unpriced)
    if len(banks.reports):
        inputs = DateInputs(as_of, banks, market, coefficients, terms_of(settings))
        units = workspace.units(_digests(banks), as_of, market, coefficients, inputs.terms)
        fund_unit = workspace.unit("fund", units, settings.fund)
        missing, fund_is_missing = workspace.claim(units), workspace.claim([fund_unit])[0]
        if missing.any() or fund_is_missing:
            fund = (fund_unit, settings.fund) if fund_is_missing else None
            yield Batch(price, {"inputs": inputs, "units": units, "missing": missing, "fund": fund})


def price(
    inputs: DateInputs, units: Ints, missing: Bools, fund: tuple[int, FundSettings] | None
) -> Frames:
    reports = inputs.banks.reports
    premia = price_all_risk(reports, inputs.market, inputs.coefficients, inputs.terms)
    rows = pd.concat([inputs.banks.priced, premia.to_frame()], axis=1).assign(
        unit=units,
        as_of=pd.Timestamp(inputs.as_of),
        estimator=str(Estimator.ALL_RISK),
        status=str(Status.OK),
        uninsured_ratio=reports.uninsured_deposits / reports.total_assets,
        capital_basis=np.where(reports.has_fair_values, "fair_values", "tier_1"),
    )
    notes = rows["note"].to_numpy(object, na_value=None, copy=True)
    add_note(notes, premia.premium_bp > 1e4, ABOVE_LIABILITIES)
    rows = rows.assign(note=notes).rename(columns={"date": "balance_sheet_date"})
    frames = {table.name: rows[missing].filter(["unit", *table.names]) for table in _OF_A_BANK}
    return frames | (_fund(inputs.as_of, rows["bank_id"], premia, *fund) if fund else {})


def _fund(
    as_of: date, bank_ids: pd.Series, premia: AllRiskPremia, unit: int, settings: FundSettings
) -> dict[str, pd.DataFrame]:
    fund = simulate_fund(premia, seed=int(f"{as_of:%Y%m%d}"), **settings.model_dump())
    parts = {
        "credit_loss": premia.credit_bp,
        "rate_loss": premia.rate_bp,
        "run_loss": premia.run_bp,
    }
    totals = {
        "n_banks": len(bank_ids),
        "liabilities": premia.liabilities.sum(),
        "expected_failures": premia.failure_rate.sum(),
        "loss_95": float(fund.quantile(0.95)),
        "loss_99": float(fund.quantile(0.99)),
        **{name: (bp * premia.liabilities).sum() / 1e4 for name, bp in parts.items()},
        **{name: getattr(fund, name) for name in _FUND_TOTALS},
    }
    frames = {
        "fund_risk": pd.DataFrame([totals]),
        "fund_losses": pd.DataFrame(
            {"probability": PROBABILITIES, "loss": fund.quantile(PROBABILITIES)}
        ),
        "risk_charges": fund.to_frame().assign(bank_id=bank_ids),
    }
    return {
        name: rows.assign(unit=unit, as_of=pd.Timestamp(as_of)) for name, rows in frames.items()
    }


def _plan_unpriced(workspace: Workspace, as_of: date, banks: pd.DataFrame) -> Work:
    rows = banks.drop(columns=["date", "note"])
    units = workspace.units(_text_digests(rows), as_of)
    if (missing := workspace.claim(units)).any():
        labels = {"unit": units, "as_of": pd.Timestamp(as_of), "estimator": str(Estimator.ALL_RISK)}
        yield {"premia": rows.assign(**labels)[missing]}


def _say_what_is_lacking(workspace: Workspace, as_of: date, banks: pd.DataFrame) -> None:
    reasons = banks["reason"].value_counts()
    lacking = reasons[reasons.index.astype(str).str.startswith(LACKS)]
    if 2 * lacking.sum() > len(banks):
        workspace.say(
            "all_risk could not price most banks at {count} of {n_dates} dates. At the last of "
            "them, {last}. Where it can, fair_premia quotes the next of headline.estimators.",
            detail=f"{as_of}, {max(lacking.items(), key=lambda each: each[::-1])[0]}",
        )
    if n_foreign := banks["note"].astype(str).str.contains(NOT_US, regex=False).sum():
        workspace.say(
            "all_risk's shipped coefficients are fitted to US banks in dollars, but {count} of the "
            "reports that it priced, to {last}, are not US call reports. Fit your own with "
            "`fairpremia calibrate`, and name them in all_risk.calibration.",
            detail=str(as_of),
            count=n_foreign,
        )


def _digests(banks: BankReports) -> Ints:
    """For each bank priced, a digest of its own figures alone."""
    reports = banks.reports
    figures = {name: x for name, x in vars(reports).items() if getattr(x, "ndim", 0) == 1}
    amounts = np.hstack([reports.securities_held, reports.loans_held])
    held = [(side, *each) for side in (0, 1) for each in reports.instruments]
    bank, column = np.nonzero(amounts)
    keys = np.array([digest(each) for each in held])
    holdings = pd.DataFrame({"held": keys[column], "amount": amounts[bank, column]})
    own = _text_digests(banks.priced.assign(**figures))
    return mix(own, group_digests(holdings, bank, len(reports)))


def _text_digests(rows: pd.DataFrame) -> Ints:
    """A column of nulls has another type, and so would have another digest, than one of texts."""
    texts = rows.columns.intersection(["bank_name", "ticker", "reason", "note", "status"])
    return row_digests(rows.assign(**{name: rows[name].fillna("").astype(str) for name in texts}))


STEP = Step(
    "All risks and the fund",
    plan,
    reads=("balance_sheets", "holdings", "rejected_reports", "zero_curves", "ach_fits"),
    writes=("premia", "all_risk_parts", "fund_risk", "fund_losses", "risk_charges"),
)

"""Fit a curve to each day's Treasury quotes, and tabulate the ready-made curves beside them."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.curves.cash_flows import cash_flows
from fairpremia.models.curves.securities import Securities
from fairpremia.models.curves.selection import Exclusion, exclusions
from fairpremia.models.curves.spline import fit_spline
from fairpremia.models.curves.tabulation import CurveTable, tabulate_zero_rates
from fairpremia.settings.curve import CurveSettings
from fairpremia.tasks.fingerprints import group_digests, mix, row_digests
from fairpremia.tasks.work import Batch, DailyStep, Frames, Workspace
from fairpremia.vocabulary import Status

_FITS_A_BATCH = 125
_TAX_ESTIMATES_A_BATCH = 60

_TERMS = """
    kind, coupon_pct, maturity_date, issue_date, first_coupon_date, call_date,
    coalesce(flower, false) AS flower, coalesce(tax_exempt, false) AS tax_exempt
"""
_QUOTES = f"""
    WITH quotes AS (FROM treasury_quotes WHERE quote_date BETWEEN $1 AND $2)
    SELECT * FROM (
        SELECT quote_date, security_id, bid, ask, settlement_date, {_TERMS} FROM quotes
        UNION ALL
        SELECT quote_date, security_id, bid, ask, NULL, {_TERMS}
        FROM (FROM treasury_prices WHERE quote_date BETWEEN $1 AND $2)
        ANTI JOIN quotes USING (quote_date, security_id)
        LEFT JOIN treasury_issues USING (security_id)
    )
    WHERE quote_date IN (SELECT unnest($3::DATE[]))
    ORDER BY quote_date, security_id
"""
_ZERO_YIELDS = """
    SELECT source, curve_date, maturity_years, zero_rate_pct / 100 AS zero_rate FROM zero_yields
    WHERE curve_date BETWEEN $1 AND $2 AND curve_date IN (SELECT unnest($3::DATE[]))
      AND maturity_years > 0
    ORDER BY source, curve_date, maturity_years
"""

Columns = Mapping[str, np.ndarray]


def plan(workspace: Workspace, days: Sequence[date]) -> Iterator[Batch]:
    chosen = [days[0], days[-1], days]
    if len(quotes := workspace.query(_QUOTES, chosen)):
        yield from _plan_fits(workspace, quotes)
    for source, points in workspace.query(_ZERO_YIELDS, chosen).groupby("source"):
        yield from _plan_tabulations(workspace, source, points.drop(columns="source"))


def _plan_fits(workspace: Workspace, quotes: pd.DataFrame) -> Iterator[Batch]:
    for when, unknown in quotes[quotes["kind"].isna()].groupby("quote_date")["security_id"]:
        workspace.say(
            "{count} Treasury prices are left out of the curves because no file gives their "
            "securities' terms (the first is {first}). Add the issues file.",
            detail=unknown.iloc[0],
            count=len(unknown),
            day=when.date(),
        )
    settings = workspace.settings.curve
    day, days = pd.factorize(quotes["quote_date"])
    tax_rates = np.array([settings.tax_rate_on(each) for each in days.date], dtype=float)
    # A unit depends on the tax rate that applies to it, not on how the settings arrive at it.
    digests = mix(group_digests(quotes, day, len(days)), row_digests(pd.DataFrame(tax_rates)))
    units = workspace.units(digests, "spline", settings.model_dump(exclude={"tax_rate"}))
    missing, estimated = workspace.claim(units, days.date), np.isnan(tax_rates)
    quotes["unit"] = units[day]
    for chosen in (
        *_in_batches(missing & estimated, _TAX_ESTIMATES_A_BATCH),
        *_in_batches(missing & ~estimated, _FITS_A_BATCH),
    ):
        yield Batch(fit_curves, {"quotes": quotes[np.isin(day, chosen)], "settings": settings})


def _plan_tabulations(workspace: Workspace, source: str, points: pd.DataFrame) -> Iterator[Batch]:
    day, days = pd.factorize(points["curve_date"])
    units = workspace.units(group_digests(points, day, len(days)), "zero_yields", source)
    if (missing := workspace.claim(units, days.date)).any():
        points = points.assign(unit=units[day])[missing[day]]
        yield Batch(tabulate_curves, {"points": points, "source": source})


def fit_curves(quotes: pd.DataFrame, settings: CurveSettings) -> Frames:
    """Fit each day of ``quotes``, which are in order of date."""
    securities = Securities.from_frame(quotes)
    days, units = quotes["quote_date"].to_numpy(), quotes["unit"].to_numpy()
    starts, stops = _runs(days)
    fits, residuals, curves = zip(
        *(
            _fit_day(securities[start:stop], pd.Timestamp(days[start]).date(), settings)
            for start, stop in zip(starts, stops, strict=True)
        ),
        strict=True,
    )
    bond_residuals = pd.DataFrame(_stack(residuals)).assign(
        unit=units,
        curve_date=days,
        security_id=quotes["security_id"].array,
        kind=quotes["kind"].array,
        maturity_years=securities.maturity_years,
        price=securities.price,
        residual=lambda rows: rows["price"] - rows["fitted_price"],
    )
    rows = np.repeat(starts, [len(curve["zero_rate"]) for curve in curves])
    return {
        "curve_fits": pd.DataFrame(fits).assign(unit=units[starts], curve_date=days[starts]),
        "bond_residuals": bond_residuals,
        "zero_curves": pd.DataFrame(_stack(curves)).assign(
            unit=units[rows], curve_date=days[rows], source="spline"
        ),
    }


def _fit_day(
    securities: Securities, day: date, settings: CurveSettings
) -> tuple[dict[str, Any], Columns, Columns]:
    """One day's part of curve_fits, bond_residuals and zero_curves."""
    try:
        fit = fit_spline(
            securities,
            settings.tax_rate_on(day),
            min_half_spread=settings.min_half_spread,
            trim_outliers=settings.trim_outliers,
        )
    except EstimationError as error:
        return _no_curve(securities, Status.INSUFFICIENT_DATA, str(error))
    try:
        table = fit.table()
    except EstimationError as error:
        return _no_curve(securities, Status.NO_SOLUTION, str(error))
    summary = {
        "status": Status.OK.value,
        "reason": None,
        "tax_rate": fit.tax_rate,
        "n_securities": fit.n_securities,
        "n_excluded": len(securities) - fit.n_securities,
        "price_rmse": fit.price_rmse,
        "error_scale": fit.error_scale,
        "knots_years": fit.knots_years.tolist(),
        "coefficients": fit.coefficients.tolist(),
        "coefficients_se": fit.coefficient_errors.tolist(),
    }
    residuals = {
        "accrued_interest": fit.accrued_interest,
        "fitted_price": fit.fitted_price,
        "excluded_reason": fit.excluded_reason,
    }
    return (
        summary,
        residuals,
        _rates(table) | {"zero_rate_se": fit.zero_rate_error(table.maturity_years)},
    )


def _no_curve(
    securities: Securities, status: Status, reason: str
) -> tuple[dict[str, Any], Columns, Columns]:
    summary = {
        "status": status.value,
        "reason": reason,
        "n_securities": 0,
        "n_excluded": len(securities),
    } | dict.fromkeys(("knots_years", "coefficients", "coefficients_se"))
    reasons = exclusions(securities)
    usable = pd.isna(reasons)
    reasons[usable] = Exclusion.NO_CURVE.value
    accrued_interest, fitted_price = np.full((2, len(securities)), np.nan)
    if usable.any():
        accrued_interest[usable] = cash_flows(securities[usable]).accrued_interest
    residuals = {
        "accrued_interest": accrued_interest,
        "fitted_price": fitted_price,
        "excluded_reason": reasons,
    }
    none = np.empty(0)
    return summary, residuals, _rates(CurveTable(none, none, none, none)) | {"zero_rate_se": none}


def tabulate_curves(points: pd.DataFrame, source: str) -> Frames:
    """Interpolate each day of ``points``, which are in order of date and maturity."""
    days, units = points["curve_date"].to_numpy(), points["unit"].to_numpy()
    years, zero_rate = points["maturity_years"].to_numpy(), points["zero_rate"].to_numpy()
    # Curves that list the same maturities, as most of a source's do, share one call.
    alike: dict[bytes, list[Ints]] = {}
    for start, stop in zip(*_runs(days), strict=True):
        alike.setdefault(years[start:stop].tobytes(), []).append(np.arange(start, stop))
    parts = []
    for rows in map(np.array, alike.values()):
        with np.errstate(all="ignore"):
            table = tabulate_zero_rates(years[rows[0]], zero_rate[rows])
            rates = _rates(table)
        first = np.repeat(rows[:, 0], len(table.maturity_years))
        parts.append(rates | {"unit": units[first], "curve_date": days[first]})
    return {"zero_curves": pd.DataFrame(_stack(parts)).assign(source=source)}


def _rates(table: CurveTable) -> dict[str, np.ndarray]:
    columns: dict[str, Floats] = {
        "maturity_years": np.broadcast_to(table.maturity_years, table.zero_rate.shape),
        "zero_rate": table.zero_rate,
        "forward_rate": table.forward_rate,
        "par_rate": table.par_rate,
        "discount": table.discount,
    }
    return {name: np.where(np.isfinite(v), v, np.nan).ravel() for name, v in columns.items()}


def _stack(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _runs(days: np.ndarray) -> tuple[Ints, Ints]:
    """Where each run of equal days starts and stops."""
    breaks = np.flatnonzero(days[1:] != days[:-1]) + 1
    return np.insert(breaks, 0, 0), np.append(breaks, len(days))


def _in_batches(wanted: np.ndarray, size: int) -> Iterator[Ints]:
    positions = np.flatnonzero(wanted)
    return (positions[start : start + size] for start in range(0, len(positions), size))


STEP = DailyStep(
    "Fit curves",
    plan,
    reads=("treasury_quotes", "treasury_prices", "treasury_issues", "zero_yields"),
    writes=("zero_curves", "curve_fits", "bond_residuals"),
)

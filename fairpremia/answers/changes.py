"""Why a premium changed: how much is the bank's own report, and how much the market.

Each date's report is priced again on the other date's market. The report's effect is then the mean
of its effects on the two markets, and likewise the market's, so the two add up to the change.
"""

from dataclasses import fields
from datetime import date, timedelta

import numpy as np
import pandas as pd

from fairpremia.answers.dates import DateReader
from fairpremia.answers.positions import Holders
from fairpremia.answers.selection import for_bank
from fairpremia.answers.standing import fair_premia_sql
from fairpremia.estimators import Estimator
from fairpremia.models.all_risk.credit import Coefficients
from fairpremia.models.all_risk.pricing import price_all_risk
from fairpremia.models.mcculloch.jumps import fair_premium
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.warehouse.all_risk_inputs import DateInputs
from fairpremia.warehouse.reading import Connection, data_frame

FAIR_PREMIUM, MCCULLOCH = "fair_premium", str(Estimator.MCCULLOCH_1985)
CAUSES = ("own_report_bp", "market_bp", "refit_bp", "risk_charge_bp")
COLUMNS = ("bank_id", "figure", "previous_as_of", "previous_bp", "current_bp", "change_bp", *CAUSES)

_PREVIOUS = """
    SELECT max(as_of) FILTER (as_of <= last_day($as_of - INTERVAL 3 MONTH)), max(as_of)
    FROM premia WHERE as_of >= $since AND as_of < $as_of AND {bank}
"""
_BOTH_DATES = """
    WITH figures AS MATERIALIZED (
        SELECT bank_id, as_of, '{fair}' AS figure, estimator, fair_premium_bp AS bp,
               expected_loss_bp FROM {fair_premia}
        UNION ALL
        SELECT bank_id, as_of, estimator, estimator, premium_bp, premium_bp FROM premia
        WHERE {rows} AND estimator = '{mcculloch}'
    )
    SELECT bank_id, figure, if(old.estimator = new.estimator, new.estimator, '') AS estimator,
           old.bp AS previous_bp, new.bp AS current_bp, new.bp - old.bp AS change_bp,
           old.expected_loss_bp AS previous_loss, new.expected_loss_bp AS current_loss
    FROM (FROM figures WHERE as_of = $previous) AS old
    JOIN (FROM figures WHERE as_of = $as_of) AS new USING (bank_id, figure)
    WHERE change_bp IS NOT NULL ORDER BY bank_id, figure
"""
_ACH_FITS = """
    SELECT maturity_years, alpha, c0 * next_weight AS scale, alpha_se, log_c0_se,
           alpha_c0_correlation AS correlation
    FROM ach_fits WHERE as_of = ? ORDER BY maturity_years
"""


def previous_date(connection: Connection, as_of: date, bank_id: str | None = None) -> date | None:
    """The latest date priced that is at least a quarter earlier, or else any earlier one."""
    bank, parameters = for_bank(bank_id, as_of=as_of)
    for since in (as_of - timedelta(days=100), date.min):  # the first spares reading every year
        found = connection.execute(_PREVIOUS.format(bank=bank), parameters | {"since": since})
        ((quarter_earlier, latest),) = found.fetchall()
        if quarter_earlier:
            break
    return quarter_earlier or latest


def changes(reader: DateReader, as_of: date, previous: date | None) -> pd.DataFrame:
    """The `COLUMNS`, for the fair premium and for McCulloch 1985, where both dates have a figure.

    ``previous`` is from `previous_date`.

    The `CAUSES` add up to ``change_bp``. ``refit_bp`` is due to December's new coefficients, and
    ``risk_charge_bp`` is the part of the charge that did not move with the bank's expected loss.
    All four are null unless one estimator, ``all_risk`` or McCulloch 1985, gave both figures.
    """
    connection, bank_id = reader.connection, reader.bank_id
    if previous is None:
        return pd.DataFrame(columns=list(COLUMNS))
    bank, parameters = for_bank(bank_id, as_of=as_of, previous=previous)
    rows = f"as_of IN ($previous, $as_of) AND {bank}"
    query = _BOTH_DATES.format(
        fair=FAIR_PREMIUM,
        mcculloch=MCCULLOCH,
        fair_premia=fair_premia_sql(connection, rows),
        rows=rows,
    )
    found = data_frame(connection, query, parameters).set_index("bank_id")
    found = found.assign(previous_as_of=previous, **dict.fromkeys(CAUSES, np.nan))
    for estimator, causes in (("all_risk", _all_risk), (MCCULLOCH, _mcculloch)):
        if (own := found["estimator"] == estimator).any():
            split = causes(reader, found[own], (previous, as_of))
            found.loc[own, list(CAUSES)] = np.column_stack(split)
    return found.reset_index()[list(COLUMNS)]


def _all_risk(reader: DateReader, banks: pd.DataFrame, dates: tuple[date, date]) -> list[pd.Series]:
    old, new = map(reader.call_reports, dates)

    def priced(report: DateInputs, market: DateInputs, table: Coefficients) -> pd.Series:
        premia = price_all_risk(report.banks.reports, market.market, table, market.terms)
        return pd.Series(premia.premium_bp, report.banks.priced["bank_id"]).reindex(banks.index)

    before, after, table = banks["previous_loss"], banks["current_loss"], old.coefficients
    unrefitted = after if table == new.coefficients else priced(new, new, table)
    own, market = _split(before, unrefitted, priced(new, old, table), priced(old, new, table))

    # The charge follows expected loss, so each cause takes its share of the charge's move. That
    # share stops at the charge's own ratio to the loss: any more is the other banks' doing.
    charges = banks["previous_bp"] - before, banks["current_bp"] - after
    most = np.fmax(charges[0] / before.where(before > 0), charges[1] / after.where(after > 0))
    in_step = ((charges[1] - charges[0]) / (after - before)).clip(0, most.fillna(0)).fillna(0)
    causes = [(1 + in_step) * cause for cause in (own, market, after - unrefitted)]
    return [*causes, banks["change_bp"] - sum(causes)]


def _mcculloch(
    reader: DateReader, banks: pd.DataFrame, dates: tuple[date, date]
) -> list[pd.Series]:
    old, new = map(reader.holders, dates)

    def priced(report: Holders, market: Holders) -> pd.Series:
        fits = data_frame(reader.connection, _ACH_FITS, [market.as_of])
        if fits["alpha"].isna().all():
            return pd.Series(np.nan, banks.index)
        by_maturity = AchByMaturity(*(fits[f.name].to_numpy(float) for f in fields(AchByMaturity)))
        risk = report.positions(market.curves).risk
        fit = by_maturity.at_gap(risk["duration_gap_years"].to_numpy())
        premium_bp = 1e4 * fair_premium(fit.scale, fit.alpha, risk["capital_ratio"])
        return pd.Series(premium_bp, report.bank_ids).reindex(banks.index)

    before, after = banks["previous_bp"], banks["current_bp"]
    own, market = _split(before, after, priced(new, old), priced(old, new))
    return [own, market, 0 * own, 0 * own]


def _split(
    before: pd.Series, after: pd.Series, new_report: pd.Series, new_market: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """The report's effect and the market's, given the premium with only one of them changed.

    Where one of those has no premium, as the bank would be insolvent, the other order decides.
    """
    first, last = new_report - before, after - new_market
    own = ((first + last) / 2).fillna(first).fillna(last)
    return own, after - before - own

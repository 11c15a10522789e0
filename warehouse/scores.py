"""Rank every estimator by the failures that followed, beside three measures that supervisors use.

A *case* is a report followed by its bank's failure within the horizon. It is ranked among the
banks that the same score ranked at the same date.
"""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.estimators import Estimator, Family
from fairpremia.models.scoring import RESAMPLES, rank_cases, resampled_interval
from fairpremia.warehouse.balance_sheets import NOT_INSURED
from fairpremia.warehouse.failures import FAILURES, NamedFailure, parameters_of
from fairpremia.warehouse.reading import Connection, data_frame, resolve_version

# In each, more is riskier. The formula is that of 12 CFR 327.16(a) for small banks, in percent,
# without the examiners' rating, which is secret.
BASELINES = {
    "book_capital": "-book_equity / total_assets",
    "texas_ratio": """
        CASE WHEN cushion > 0 THEN troubled / cushion
             WHEN troubled IS NOT NULL AND cushion <= 0 THEN 'infinity' END
    """,
    "fdic_formula": """
        - 1.264 * 100 * tier1_capital / total_assets
        - 0.720 * CASE WHEN income > 0 THEN least(income / 0.75, 3)
                       WHEN income <= 0 THEN greatest(income, -25) END
        + 100 * (0.942 * noncurrent_loans + 0.533 * other_real_estate)
              / (total_assets + loan_loss_allowance)
        + 0.264 * greatest(100 * brokered_deposits / total_assets - 10, 0)
        + 0.061 * least(greatest(100 * (total_assets / earlier_assets - 1) - 10, 0), 230)
        + 0.081 * 100 / total_assets * (
            4.4966 * construction_loans + 1.5985 * commercial_loans + 1.4560 * consumer_loans
            + 0.8848 * multifamily_loans + 0.7286 * nonresidential_loans + 0.6974 * home_loans
            + 0.24 * (loans - construction_loans - commercial_loans - consumer_loans
                      - multifamily_loans - nonresidential_loans - home_loans))
    """,
}
SCORES = (*map(str, Estimator), *BASELINES)
TOPS = {"top_1": 0.01, "top_5": 0.05, "top_10": 0.10}
_MEASURES = ("auc", *TOPS)
COLUMNS = (
    "score",
    "n_cases",
    *_MEASURES,
    "n_failed",
    *(f"{name}_{end}" for name in _MEASURES for end in ("lower", "upper")),
    *(f"cost_{name}" for name in TOPS),
)

_ZERO_IF_BLANK = (
    "other_real_estate intangibles loan_loss_allowance brokered_deposits construction_loans "
    "commercial_loans consumer_loans multifamily_loans nonresidential_loans home_loans"
)
# The insolvent rank above every premium, by their shortfall. A report is scored on the balance
# sheet that it was priced on: the latest with the same assets.
_SCORED = f"""
    WITH verdicts AS (
        SELECT bank_id, as_of, max(total_assets) AS total_assets, {{estimates}}
        FROM (
            SELECT *, CASE status WHEN 'ok' THEN premium_bp
                           ELSE 1e12 * (1 + coalesce(shortfall_ratio, 0)) END AS estimate
            FROM premia_at($version)
            WHERE status IN ('ok', 'insolvent') AND as_of BETWEEN $first AND $last
        ) GROUP BY bank_id, as_of
    ), sheets AS (
        SELECT * REPLACE ({", ".join(f"coalesce({x}, 0) AS {x}" for x in _ZERO_IF_BLANK.split())}),
               coalesce(equity, total_assets - total_liabilities) AS book_equity
        FROM balance_sheets_at($version) WHERE date BETWEEN $earliest AND $last
    ), reports AS (
        SELECT verdicts.*, sheets.* EXCLUDE (bank_id, total_assets),
               noncurrent_loans + other_real_estate AS troubled,
               book_equity - intangibles + loan_loss_allowance AS cushion,
               100 * net_income_ytd * 12 / month(date) / verdicts.total_assets AS income
        FROM verdicts ASOF LEFT JOIN sheets ON verdicts.bank_id = sheets.bank_id
         AND verdicts.total_assets = sheets.total_assets AND as_of >= date
    )
    SELECT as_of, {{names}}, {", ".join(f"{sql} AS {name}" for name, sql in BASELINES.items())},
           coalesce(report_form = 'y9c', false) AS is_holding_company,
           closing_date <= last_day(as_of + to_months(3 * $quarters)) IS TRUE AS is_case,
           CASE WHEN is_case THEN bank_id END AS bank_id, cost
    FROM reports LEFT JOIN (
        SELECT bank_id, max(closing_date) AS closing_date, arg_max(cost, closing_date) AS cost
        FROM ({FAILURES}) GROUP BY bank_id
    ) USING (bank_id) LEFT JOIN (
        SELECT bank_id, last_day(date + INTERVAL 1 YEAR) AS date,
               max(nullif(total_assets, 0)) AS earlier_assets
        FROM sheets GROUP BY ALL
    ) USING (bank_id, date)
    WHERE ({NOT_INSURED}) IS NULL AND coalesce(as_of < closing_date, true)
"""


def ranked_cases(
    connection: Connection,
    version: int | None = None,
    named: Iterable[NamedFailure] = (),
    *,
    first: date | None = None,
    last: date | None = None,
    quarters: int = 4,
    same_banks: bool = False,
) -> pd.DataFrame:
    """One row a score and case: ``score, bank_id, as_of, rank, n_banks, auc, cost``.

    The baselines rank the banks that any estimator of reports ranked, or the listed companies if
    there are no others. With ``same_banks``, those estimators keep only what all of them ranked.
    """
    estimates = (f"max(estimate) FILTER (estimator = '{e}') AS {e}" for e in Estimator)
    parameters = {
        "version": resolve_version(connection, version),
        "first": first or date.min,
        "earliest": date(max(first.year - 2, 1), 1, 1) if first else date.min,
        "last": last or date.max,
        "quarters": quarters,
    }
    query = _SCORED.format(estimates=", ".join(estimates), names=", ".join(Estimator))
    rows = data_frame(connection, query, parameters | parameters_of(named))

    ranked = rows[list(SCORES)].notna()
    of_reports = [e for e in Estimator if e.family is not Family.MARKET and ranked[e].any()]
    if of_reports:
        banks = (ranked[of_reports].all if same_banks else ranked[of_reports].any)(axis=1)
        for score in (*of_reports, *BASELINES):
            ranked[score] &= banks & ~rows["is_holding_company"]
    days, is_case = rows["as_of"].to_numpy().view(np.int64), rows["is_case"].to_numpy()
    frames = []
    for score in SCORES:
        own = ranked[score].to_numpy()
        rank, n_banks, auc = rank_cases(days[own], rows[score].to_numpy(float)[own], is_case[own])
        cases = rows.loc[own & is_case, ["bank_id", "as_of", "cost"]]
        cases = cases.assign(score=score, rank=rank, n_banks=n_banks, auc=auc)
        frames.append(cases.dropna(subset="auc").sort_values(["bank_id", "as_of"]))
    names = ["score", "bank_id", "as_of", "rank", "n_banks", "auc", "cost"]
    return pd.concat(frames, ignore_index=True)[names]


def score_table(cases: pd.DataFrame, resamples: int = RESAMPLES) -> pd.DataFrame:
    """One row for each score that has a case, in `COLUMNS`. All figures are shares."""
    rows = []
    for score, own in cases.groupby("score", sort=False):
        place = own["rank"] / own["n_banks"]
        figures = pd.DataFrame({"auc": own["auc"]} | {k: place <= top for k, top in TOPS.items()})
        banks, ids = pd.factorize(own["bank_id"])
        ends = resampled_interval(figures.to_numpy(float), banks, resamples)
        cost = own["cost"].fillna(0).clip(lower=0)
        rows.append(
            {"score": score, "n_cases": len(own), "n_failed": len(ids), **figures.mean()}
            | {f"{name}_lower": end for name, end in zip(_MEASURES, ends[0], strict=True)}
            | {f"{name}_upper": end for name, end in zip(_MEASURES, ends[1], strict=True)}
            | {f"cost_{name}": cost @ figures[name] / cost.sum() for name in TOPS if cost.any()}
        )
    return pd.DataFrame(rows, columns=COLUMNS)

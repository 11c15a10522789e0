"""Choose the one figure to quote for each bank, rank it, and put the rate charged beside it."""

from datetime import date

import pandas as pd

from fairpremia.charged import rate_charged
from fairpremia.estimators import Estimator
from fairpremia.ranking import rank_order
from fairpremia.tasks.work import Step, Work, Workspace
from fairpremia.warehouse.balance_sheets import NOT_INSURED, sheets_at

# Each bank keeps the row of the first headline estimator with a verdict. `passed_over` gives the
# reasons of those before it, which for a bank with no verdict is all of them.
_CHOSEN = """
    WITH candidates AS (
        SELECT *, list_position($headline, estimator) AS place,
               coalesce(place IS NOT NULL AND status IN ('ok', 'insolvent'), false) AS decides
        FROM premia WHERE as_of = $as_of
    ), chosen AS (
        FROM candidates SEMI JOIN (
            SELECT bank_id, arg_min(estimator, (
                NOT decides, place IS NULL, NOT decides AND status = 'insufficient_data',
                coalesce(place, 0), estimator)) AS estimator
            FROM candidates GROUP BY bank_id
        ) USING (bank_id, estimator)
    ), passed AS (
        SELECT bank_id, string_agg(other.estimator || ': ' || other.reason, '; '
                                   ORDER BY other.place) AS passed_over
        FROM chosen JOIN candidates AS other USING (bank_id)
        WHERE other.place < chosen.place OR (other.place IS NOT NULL AND NOT chosen.decides)
        GROUP BY bank_id
    ), refused AS (
        SELECT *, coalesce(not_insured, CASE WHEN place IS NULL THEN $not_run END) AS refusal
        FROM chosen LEFT JOIN passed USING (bank_id)
        LEFT JOIN (SELECT bank_id, {not_insured} AS not_insured FROM ({sheets})) USING (bank_id)
        LEFT JOIN (SELECT bank_id, risk_charge FROM risk_charges WHERE as_of = $as_of)
            USING (bank_id)
    )
    SELECT bank_id, bank_name, ticker, as_of, total_assets, liabilities, shortfall_ratio,
           CASE WHEN place IS NULL THEN $headline[1] ELSE estimator END AS estimator,
           CASE WHEN refusal IS NULL THEN status ELSE 'insufficient_data' END AS status,
           coalesce(refusal, CASE WHEN decides THEN reason ELSE passed_over END) AS reason,
           CASE WHEN refusal IS NULL THEN premium_bp END AS expected_loss_bp,
           CASE WHEN expected_loss_bp IS NOT NULL AND estimator = '{all_risk}'
                THEN 1e4 * risk_charge / liabilities END AS risk_charge_bp,
           expected_loss_bp + coalesce(risk_charge_bp, 0) AS fair_premium_bp,
           fair_premium_bp * liabilities / 1e4 AS fair_premium_amount,
           CASE WHEN expected_loss_bp IS NOT NULL
                THEN nullif(concat_ws('; ', note, 'not priced by ' || passed_over), '') END AS note
    FROM refused
"""
# A rank counts the banks at least as high, so ties take the last place.
_RANKED = f"""
    SELECT * EXCLUDE (shortfall_ratio, is_ranked),
           CASE WHEN is_ranked THEN count(*) OVER (
               peers ORDER BY {rank_order(premium="fair_premium_bp")}) END AS rank,
           CASE WHEN is_ranked THEN count(*) OVER (
               peers ORDER BY {rank_order(premium="fair_premium_amount")}) END AS amount_rank,
           CASE WHEN is_ranked THEN count(*) OVER peers END AS n_ranked
    FROM (SELECT *, status IN ('ok', 'insolvent') AS is_ranked FROM ({_CHOSEN}))
    LEFT JOIN (
        SELECT bank_id, arg_max(rate_bp, date) AS own_bp FROM assessments
        WHERE date <= $as_of GROUP BY bank_id
    ) USING (bank_id)
    WINDOW peers AS (PARTITION BY estimator, is_ranked)
    ORDER BY bank_id
"""


def plan(workspace: Workspace, as_of: date) -> Work:
    settings = workspace.settings
    headline = list(map(str, settings.headline.estimators))
    not_run = f"it has no result from headline.estimators ({', '.join(headline)})"
    sheets = sheets_at(as_of, settings.balance_sheets)
    rows = workspace.query(
        _RANKED.format(sheets=sheets, not_insured=NOT_INSURED, all_risk=Estimator.ALL_RISK),
        {"as_of": as_of, "headline": headline, "not_run": not_run},
    )
    if rows.empty:
        return
    if (rows["reason"] == not_run).any():
        workspace.say(
            f"Some banks have no figure in fair_premia, since none of headline.estimators "
            f"({', '.join(headline)}) was run for them."
        )
    own_rates = [None if pd.isna(bp) else bp for bp in rows.pop("own_bp").tolist()]
    rates = {bp: rate_charged(as_of, settings.report.charged_bp, bp) for bp in set(own_rates)}
    charged = [rates[bp] for bp in own_rates]
    rows[["charged_bp", "charged_basis"]] = pd.DataFrame(charged).astype({0: float})
    unit = workspace.unit(rows)
    if workspace.claim([unit])[0]:
        yield {"fair_premia": rows.assign(unit=unit)}


STEP = Step(
    "Fair premia",
    plan,
    reads=("premia", "risk_charges", "balance_sheets", "rejected_reports", "assessments"),
    writes=("fair_premia",),
)

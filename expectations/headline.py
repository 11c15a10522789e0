"""What must hold of the figure to quote: all_risk's parts, the fund, fair_premia and banks."""

from fairpremia.expectations.invariant import LISTED, Invariant, equal

_BY_ALL_RISK = "(FROM premia WHERE estimator = 'all_risk')"
_PRICED_BY_ALL_RISK = "(FROM premia WHERE estimator = 'all_risk' AND status = 'ok')"

_BANKS_PARTS = (
    Invariant(
        "premia",
        "every bank that is not listed has a row by all_risk",
        f"""SELECT bank_id, as_of, estimator IS NOT NULL AS holds
            FROM (SELECT bank_id, as_of FROM sheets
                  WHERE NOT {LISTED} AND 'all_risk' IN (SELECT estimator FROM asked))
            LEFT JOIN {_BY_ALL_RISK} USING (bank_id, as_of)""",
    ),
    Invariant(
        "all_risk_parts",
        "credit, rates and runs add up to the premium by all_risk",
        f"""SELECT bank_id, as_of, {equal("credit_bp + rate_bp + run_bp", "premium_bp")} AS holds
            FROM {_PRICED_BY_ALL_RISK} FULL JOIN all_risk_parts USING (bank_id, as_of)""",
    ),
    Invariant(
        "risk_charges",
        "the fund's mean loss on a bank is its premium by all_risk",
        f"""SELECT bank_id, as_of,
                   {equal("1e4 * expected_loss / liabilities", "premium_bp")} AS holds
            FROM {_PRICED_BY_ALL_RISK} FULL JOIN risk_charges USING (bank_id, as_of)""",
    ),
)

_FUND = (
    Invariant(
        "fund_risk",
        "the banks' losses and risk charges add up to the fund's",
        f"""SELECT as_of, n_banks = n AND {equal("expected_loss", "expected")}
                   AND {equal("tail_loss", "tail")} AND {equal("risk_charge", "charge")} AS holds
            FROM fund_risk FULL JOIN (
                SELECT as_of, count(*) AS n, sum(expected_loss) AS expected,
                       sum(tail_loss) AS tail, sum(risk_charge) AS charge
                FROM risk_charges GROUP BY as_of
            ) USING (as_of)""",
    ),
    Invariant(
        "fund_risk",
        "credit, rates and runs add up to the fund's expected loss",
        f"""SELECT as_of, {equal("credit_loss + rate_loss + run_loss", "expected_loss")} AS holds
            FROM fund_risk""",
    ),
    Invariant(
        "fund_losses",
        "the fund's losses rise with their probability, and pass through its quantiles",
        f"""SELECT as_of, rises AND {equal("loss_95", "at_95")} AND {equal("loss_99", "at_99")}
                   AS holds
            FROM fund_risk FULL JOIN (
                SELECT as_of, list(loss ORDER BY probability) = list(loss ORDER BY loss) AS rises,
                       max(loss) FILTER (probability = 0.95) AS at_95,
                       max(loss) FILTER (probability = 0.99) AS at_99
                FROM fund_losses GROUP BY as_of
            ) USING (as_of)""",
    ),
)

_QUOTED = (
    Invariant(
        "fair_premia",
        "a bank has a row in fair_premia exactly where it has one in premia",
        """SELECT bank_id, as_of, status IS NOT NULL AND is_priced AS holds
           FROM (SELECT bank_id, as_of, true AS is_priced FROM premia GROUP BY bank_id, as_of)
           FULL JOIN fair_premia USING (bank_id, as_of)""",
    ),
    Invariant(
        "fair_premia",
        "the estimator's premium and the risk charge add up to the fair premium",
        f"""SELECT bank_id, as_of, estimator,
                   {equal("expected_loss_bp", "premium_bp")}
                   AND {equal("fair_premium_bp", "premium_bp + coalesce(risk_charge_bp, 0)")}
                   AND {equal("fair_premium_amount", "fair_premium_bp * premia.liabilities / 1e4")}
                   AND CASE WHEN estimator = 'all_risk'
                            THEN {equal("risk_charge_bp", "1e4 * risk_charge / premia.liabilities")}
                            ELSE risk_charge_bp IS NULL END AS holds
            FROM (FROM fair_premia WHERE status = 'ok')
            LEFT JOIN premia USING (bank_id, as_of, estimator)
            LEFT JOIN risk_charges USING (bank_id, as_of)""",
    ),
    Invariant(
        "fair_premia",
        "the ranks run to the number of banks with a verdict",
        """SELECT as_of, estimator,
                  count(*) = count(rank) AND count(*) = max(rank) AND count(*) = min(n_ranked)
                  AND count(*) = max(n_ranked) AS holds
           FROM fair_premia WHERE status IN ('ok', 'insolvent') GROUP BY as_of, estimator""",
    ),
    Invariant(
        "banks",
        "every bank that has reported, or is priced, is in banks",
        """SELECT bank_id, bank_id IN (SELECT bank_id FROM banks) AS holds
           FROM (SELECT bank_id FROM balance_sheets UNION SELECT bank_id FROM fair_premia)""",
    ),
)

INVARIANTS = (*_BANKS_PARTS, *_FUND, *_QUOTED)

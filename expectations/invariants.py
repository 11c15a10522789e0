"""What must hold of a version's whole tables: banks have their rows, keys join, parts add up."""

from fairpremia.expectations import headline
from fairpremia.expectations.invariant import LISTED, Invariant, equal
from fairpremia.expectations.outcomes import Severity
from fairpremia.expectations.scope import CURVE_DATE

_HOLDINGS_PREMIA = (
    "(FROM premia SEMI JOIN (FROM asked WHERE family = 'holdings') USING (estimator))"
)
_MARKET_PREMIA = "(FROM premia SEMI JOIN (FROM asked WHERE family = 'market') USING (estimator))"


def _each_has_its_rows(family: str, banks: str) -> str:
    """A bank among ``banks``, or with a row by any of the family, has a row by all of them."""
    return f"""
        WITH wanted AS (SELECT estimator FROM asked WHERE family = '{family}')
        SELECT bank_id, as_of, count(estimator) AS n_rows,
               n_rows = (SELECT count(*) FROM wanted) AS holds
        FROM (
            SELECT bank_id, as_of, NULL AS estimator FROM ({banks}) WHERE EXISTS (FROM wanted)
            UNION ALL
            SELECT bank_id, as_of, estimator FROM premia SEMI JOIN wanted USING (estimator)
        ) GROUP BY bank_id, as_of
    """


_ROWS = (
    Invariant(
        "premia",
        "every bank that is not listed has a row by each estimator of holdings",
        _each_has_its_rows(
            "holdings",
            f"""FROM sheets WHERE NOT {LISTED} AND report_form IS DISTINCT FROM 'y9c'
                AND bank_id NOT IN (SELECT bank_id FROM equity_daily)""",
        ),
    ),
    Invariant(
        "premia",
        "every listed bank has a row by each estimator of share prices",
        _each_has_its_rows(
            "market",
            f"""FROM sheets ANTI JOIN (
                    SELECT bank_id FROM holdings WHERE {LISTED}
                    UNION SELECT bank_id FROM rejected_holdings
                ) USING (bank_id) WHERE {LISTED}""",
        ),
    ),
    Invariant(
        "premia",
        "every date and estimator is one that the run asked for",
        """SELECT as_of, estimator,
                  as_of IN (FROM priced) AND estimator IN (SELECT estimator FROM asked) AS holds
           FROM premia GROUP BY as_of, estimator""",
    ),
    Invariant(
        "premia",
        "a premium above all of the liabilities has a note",
        """SELECT bank_id, as_of, estimator, premium_bp,
                  premium_bp <= 1e4 OR note IS NOT NULL AS holds
           FROM premia WHERE status = 'ok'""",
    ),
    Invariant(
        "premium_grid",
        "a paper's estimator that prices holdings at a date has model banks there",
        """SELECT as_of, estimator, n_cells > 0 AS holds
           FROM (SELECT DISTINCT as_of, estimator FROM premia WHERE status = 'ok')
           LEFT JOIN (SELECT as_of, estimator, count(*) AS n_cells FROM premium_grid GROUP BY ALL)
           USING (as_of, estimator)
           WHERE estimator IN ('mcculloch_1981', 'mcculloch_1985', 'lane_golen_1981')""",
    ),
    Invariant(
        "curve_fits",
        "a day's curve is tabulated exactly where it was fitted",
        """SELECT curve_date, status, (status = 'ok') = (n_points IS NOT NULL) AS holds
           FROM curve_fits FULL JOIN (
               SELECT curve_date, count(*) AS n_points FROM zero_curves WHERE source = 'spline'
               GROUP BY ALL
           ) USING (curve_date)""",
        CURVE_DATE,
    ),
)

_JOINS = (
    Invariant(
        "bank_risk",
        "every row joins its balance sheet, with the same assets",
        """SELECT risk.bank_id, risk.as_of, risk.total_assets = sheets.total_assets AS holds
           FROM bank_risk AS risk LEFT JOIN sheets
             ON risk.bank_id = sheets.bank_id AND risk.as_of = sheets.as_of
            AND balance_sheet_date = date""",
    ),
    Invariant(
        "premia",
        "every bank priced on its holdings joins bank_risk, with the same liabilities and solvency",
        f"""SELECT bank_id, as_of, estimator,
                   premia.liabilities = risk.liabilities AND premia.status = risk.status AS holds
            FROM {_HOLDINGS_PREMIA} AS premia LEFT JOIN bank_risk AS risk USING (bank_id, as_of)
            WHERE premia.status IN ('ok', 'insolvent')""",
    ),
    Invariant(
        "premia",
        "every bank priced on its shares joins structural_fits, with the same premium",
        f"""SELECT bank_id, as_of, estimator,
                   {equal("premium_bp", "1e4 * insurance_value / debt")} AS holds
            FROM (FROM {_MARKET_PREMIA} WHERE status = 'ok')
            FULL JOIN (FROM structural_fits WHERE status = 'ok')
            USING (bank_id, as_of, estimator)""",
    ),
)

_SUMS = (
    Invariant(
        "input_files",
        "rows read, skipped and quarantined add up to the file's rows",
        """SELECT source_file, n_read + n_skipped + n_quarantined = n_rows AS holds
           FROM input_files WHERE version = (SELECT max(version) FROM versions)""",
        None,
    ),
    Invariant(
        "curve_fits",
        "the securities used and left out add up to the day's bond_residuals",
        """SELECT curve_date, n_securities + n_excluded = n_quoted AS holds
           FROM curve_fits
           FULL JOIN (SELECT curve_date, count(*) AS n_quoted FROM bond_residuals GROUP BY ALL)
           USING (curve_date)""",
        CURVE_DATE,
    ),
    Invariant(
        "insurer_exposure",
        "the banks and the liability of each size add up to structural_fits",
        f"""SELECT as_of, estimator, size_class,
                   n_banks = n_fits AND {equal("liability", "insured")} AS holds
            FROM insurer_exposure FULL JOIN (
                SELECT as_of, estimator, size AS size_class, count(*) AS n_fits,
                       sum(insurance_value) AS insured
                FROM structural_fits, unnest([size_class, 'all']) AS sizes(size)
                WHERE status = 'ok' GROUP BY ALL
            ) USING (as_of, estimator, size_class)""",
    ),
)

# The steps compare one input with another, and say on a bank's or a security's own row where they
# disagree. These count the cases, so that `validations` has every check.
_CROSS_CHECKS = (
    Invariant(
        "holdings",
        "holdings fit within their balance sheet, and none is in quarantine",
        """SELECT bank_id, as_of, holdings_share IS NOT NULL OR total_assets = 0 AS holds
           FROM bank_risk""",
        severity=Severity.INFO,
    ),
    Invariant(
        "holdings",
        "holdings have a balance sheet of the same bank and date",
        f"""SELECT bank_id, as_of, bool_and(total_assets IS NOT NULL) AS holds
            FROM {_HOLDINGS_PREMIA} GROUP BY bank_id, as_of""",
        severity=Severity.INFO,
    ),
    Invariant(
        "equity_daily",
        "share prices and their balance sheet agree in their units",
        f"""SELECT bank_id, as_of,
                   count(*) FILTER (reason IN (SELECT reason FROM disputed_rows)) = 0 AS holds
            FROM {_MARKET_PREMIA} GROUP BY bank_id, as_of""",
        severity=Severity.INFO,
    ),
    Invariant(
        "treasury_prices",
        "every price has its security's terms",
        "SELECT curve_date, security_id, kind IS NOT NULL AS holds FROM bond_residuals",
        CURVE_DATE,
        Severity.INFO,
    ),
)

INVARIANTS = (*_ROWS, *_JOINS, *_SUMS, *headline.INVARIANTS, *_CROSS_CHECKS)

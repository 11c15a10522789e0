"""List every bank and listed company as it last reported, with its holding company."""

from fairpremia.tasks.fingerprints import row_digests
from fairpremia.tasks.work import WholeStep, Work, Workspace

_TEXTS = ("bank_name", "ticker", "cert", "state", "parent_id", "parent_name")

# A link may name a listed company by any identifier that its share classes have gone by. Tickers
# are reused, so a link by ticker counts only if it overlaps the company's own reports.
_BANKS = f"""
    WITH reported AS (
        SELECT bank_id, {", ".join(f"arg_max({name}, date) AS {name}" for name in _TEXTS)},
               bool_or(report_form = 'y9c') AS is_holding_company, min(date) AS first_report_date,
               max(date) AS last_report_date, arg_max(total_assets, date) AS total_assets
        FROM balance_sheets GROUP BY bank_id
    ), known AS (
        FROM reported UNION ALL BY NAME
        SELECT bank_id, arg_max(bank_name, (as_of, bank_name)) AS bank_name,
               arg_max(ticker, (as_of, ticker)) AS ticker
        FROM premia ANTI JOIN reported USING (bank_id) GROUP BY bank_id
    ), classes AS (
        SELECT bank_id, bank_id AS security_id FROM known
        UNION SELECT bank_id, security_id FROM security_links
    ), aliases AS (
        SELECT bank_id, security_id AS alias FROM classes
        UNION SELECT bank_id, 'permco:' || company_id FROM security_links
        UNION SELECT classes.bank_id, 'permco:' || company_id
              FROM classes JOIN (SELECT DISTINCT bank_id, company_id FROM equity_daily) AS traded
                ON traded.bank_id = security_id
        UNION SELECT bank_id, 'ticker:' || upper(ticker) FROM known
    ), linked AS (
        SELECT known.bank_id, arg_max(link.parent_id, (
                   first_date <= coalesce(last_report_date, first_date), alias = known.bank_id,
                   first_date, link.parent_id)) AS own_id
        FROM known JOIN aliases USING (bank_id) JOIN company_links AS link ON link.bank_id = alias
        WHERE NOT starts_with(alias, 'ticker:') OR alias = known.bank_id OR last_report_date IS NULL
           OR (first_date <= last_report_date AND coalesce(last_date >= first_report_date, true))
        GROUP BY ALL
    ), owned AS (
        SELECT known.* REPLACE (
            coalesce(own_id, parent_id, CASE WHEN is_holding_company THEN bank_id END) AS parent_id)
        FROM known LEFT JOIN linked USING (bank_id)
    ), parents AS (
        SELECT parent_id, arg_max(parent_name, (last_report_date, parent_name)) AS known_name
        FROM reported GROUP BY parent_id
    )
    SELECT bank_id, bank_name, ticker, state, parent_id, last_report_date, total_assets,
           coalesce(cert, nullif(regexp_extract(bank_id, '^cert:(\\d+)$', 1), '')) AS cert,
           coalesce(parent_name, known_name) AS parent_name
    FROM owned LEFT JOIN parents USING (parent_id) ORDER BY bank_id
"""


def plan(workspace: Workspace) -> Work:
    rows = workspace.query(_BANKS)
    texts = {name: rows[name].fillna("").astype(str) for name in _TEXTS}
    units = workspace.units(row_digests(rows.assign(**texts)))
    if (missing := workspace.claim(units)).any():
        yield {"banks": rows.assign(unit=units)[missing]}


STEP = WholeStep(
    "List banks",
    plan,
    reads=("balance_sheets", "premia", "company_links", "security_links", "equity_daily"),
    writes=("banks",),
)

"""The balance sheet on which each bank is priced at a date."""

from datetime import date

from fairpremia.settings.balance_sheets import BalanceSheetSettings

LISTED_PREFIXES = ("gvkey:", "permno:", "ticker:")
NOT_INSURED = """
    CASE WHEN bank_class = 'NC' THEN 'the institution is not insured (BKCLASS NC)'
         WHEN bank_class = 'OI' THEN 'it is a foreign bank''s branch (BKCLASS OI)'
         WHEN deposits <= 0 THEN 'the bank has no deposits to insure' END
"""
"""An SQL expression on a balance sheet: why there is no insurance to price, or null."""


def _rejected(table: str, what: str) -> str:
    """SQL for why a report is not priced, if it has lost a row of ``table``."""
    place = "'line ' || line || ' of ' || parse_filename(source_file)"
    first = f"arg_min({place}, (source_file, line)) FILTER (table_name = '{table}')"
    return f"'{what} in quarantine (' || {first} || '); correct it, or withdraw the file'"


def sheets_at(as_of: date, settings: BalanceSheetSettings) -> str:
    """A query for one row of ``balance_sheets`` a bank, by the ``balance_sheets.timing`` setting.

    A bank whose last published sheet is over nine months old has stopped reporting.

    The query also reads ``rejected_reports``. ``rejected_sheet`` and ``rejected_holding`` are null,
    or say which rejected row the report waits for. A report that was rejected whole has a row with
    no figures, so that its bank is neither dropped nor priced on an older one.
    """
    day = f"DATE '{as_of}'"
    if settings.timing == "dated":
        recent, known = f"date BETWEEN DATE '{as_of.replace(day=1)}' AND {day}", "true"
    else:
        recent = f"date <= {day} AND date > ({day} - INTERVAL 9 MONTH)::DATE"
        known = f"coalesce(published, date + {settings.publication_lag_days}) <= {day}"
    return f"""
        SELECT * FROM (FROM balance_sheets WHERE {recent}) FULL JOIN (
            SELECT bank_id, date,
                   {_rejected("balance_sheets", "its balance sheet is")} AS rejected_sheet,
                   {_rejected("holdings", "one of its holdings is")} AS rejected_holding
            FROM rejected_reports WHERE {recent} GROUP BY bank_id, date
        ) USING (bank_id, date)
        WHERE {known} AND (source_file IS NOT NULL OR rejected_sheet IS NOT NULL)
        QUALIFY date = max(date) OVER (PARTITION BY bank_id)
    """

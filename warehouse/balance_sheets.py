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


def sheets_at(as_of: date, settings: BalanceSheetSettings) -> str:
    """A query for one row of ``balance_sheets`` a bank, by the ``balance_sheets.timing`` setting.

    A bank whose last published sheet is over nine months old has stopped reporting.
    """
    day = f"DATE '{as_of}'"
    if settings.timing == "dated":
        chosen = f"date >= DATE '{as_of.replace(day=1)}'"
    else:
        published = f"coalesce(published, date + {settings.publication_lag_days})"
        chosen = f"date > ({day} - INTERVAL 9 MONTH)::DATE AND {published} <= {day}"
    return f"""
        SELECT * FROM balance_sheets WHERE date <= {day} AND {chosen}
        QUALIFY date = max(date) OVER (PARTITION BY bank_id)
    """

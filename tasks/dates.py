"""The dates that a run prices when it is not told."""

from datetime import date

import numpy as np

from fairpremia.models.trading_days import last_trading_day
from fairpremia.warehouse.reading import Connection

_REPORTING_MONTHS = """
    SELECT DISTINCT last_day(date) FROM store.digests WHERE table_name = 'balance_sheets' ORDER BY 1
"""
_LAST_CURVE_OF_EACH_MONTH = """
    SELECT last_day(date), max(date) FROM store.digests
    WHERE table_name IN ('treasury_quotes', 'treasury_prices', 'zero_yields')
    GROUP BY 1 ORDER BY 1 DESC
"""


def default_dates(connection: Connection, today: date) -> tuple[tuple[date, ...], list[str]]:
    """Each quarter-end at which a bank reports, and the latest whole month that has a curve.

    Also returns what to tell the user about dates left out.
    """
    reported = [month for (month,) in connection.execute(_REPORTING_MONTHS).fetchall()]
    dates = {month for month in reported if month.month % 3 == 0 and month <= today}
    for month, last_curve in connection.execute(_LAST_CURVE_OF_EACH_MONTH).fetchall():
        closing_day = last_trading_day(np.array([month], dtype="datetime64[D]"))[0].item()
        if month <= today and last_curve >= closing_day:
            dates.add(month)
            break

    messages = []
    if others := [month for month in reported if month not in dates]:
        messages.append(
            f"Balance sheets in {len(others)} months that are not past calendar quarter-ends were "
            f"not priced, the latest being {others[-1]}. Name such a month with --as-of."
        )
    if not dates:
        messages.append(
            "No premia were computed: no bank reports at a quarter-end, and no month has a curve "
            "on its last trading day."
        )
    return tuple(sorted(dates)), messages

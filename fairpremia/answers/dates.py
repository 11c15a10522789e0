"""What a published date was priced from, read back for the questions that price it again."""

from datetime import date
from functools import lru_cache, partial

from fairpremia.answers.positions import holders_at
from fairpremia.answers.selection import version_settings
from fairpremia.models.all_risk.market import HISTORY_MONTHS
from fairpremia.models.history import join_sources, month_end_curves
from fairpremia.warehouse.all_risk_inputs import (
    DateInputs,
    banks_at,
    coefficients_at,
    market_at,
    terms_of,
)
from fairpremia.warehouse.curves import month_end_points
from fairpremia.warehouse.reading import Connection, data_frame

_RECENT_CURVES = month_end_points(
    f"curve_date <= $1 AND curve_date > $1 - INTERVAL {HISTORY_MONTHS + 2} MONTH"
)


class DateReader:
    """For all banks, or for one. It keeps two dates, since each is compared with the next."""

    def __init__(self, connection: Connection, bank_id: str | None = None) -> None:
        self.connection = connection
        self.bank_id = bank_id
        self._settings = version_settings(connection)
        self.call_reports = lru_cache(2)(self._call_reports)
        self.holders = lru_cache(2)(
            partial(holders_at, connection, settings=self._settings, bank_id=bank_id)
        )

    def _call_reports(self, as_of: date) -> DateInputs:
        """Raises `NoMarketError` where the curves, the rate fit or the coefficients are lacking."""
        settings, query = self._settings, partial(data_frame, self.connection)
        coefficients = coefficients_at(as_of, settings)
        history = join_sources(month_end_curves(query(_RECENT_CURVES, [as_of])))
        market = market_at(query, as_of, history, settings)
        banks = banks_at(query, as_of, settings, self.bank_id)
        return DateInputs(as_of, banks, market, coefficients, terms_of(settings))

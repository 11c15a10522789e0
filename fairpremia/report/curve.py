"""The latest zero curve, and how well the latest fitted curve prices its securities."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.report.charts import Axis, Chart, Series
from fairpremia.report.wording import long_date
from fairpremia.vocabulary import CURVE_SOURCES
from fairpremia.warehouse.reading import Connection, records

_LATEST_CURVE = """
    SELECT curve_date, source, list(maturity_years ORDER BY maturity_years) AS years,
           list(100 * zero_rate ORDER BY maturity_years) AS zero,
           list(100 * zero_rate - 196 * zero_rate_se ORDER BY maturity_years) AS lower,
           list(100 * zero_rate + 196 * zero_rate_se ORDER BY maturity_years) AS upper,
           list(100 * forward_rate ORDER BY maturity_years) AS forward
    FROM zero_curves WHERE curve_date = (SELECT max(curve_date) FROM zero_curves)
    GROUP BY curve_date, source ORDER BY list_position($1, source) LIMIT 1
"""
_LATEST_FIT = """
    SELECT curve_date, tax_rate, n_securities, n_excluded, price_rmse, count(*) OVER () AS n_fits,
           median(price_rmse) OVER () AS median_rmse, max(price_rmse) OVER () AS worst_rmse
    FROM curve_fits WHERE status = 'ok' ORDER BY curve_date DESC LIMIT 1
"""
_RESIDUALS = """
    SELECT kind, list(maturity_years ORDER BY security_id) AS years,
           list(residual ORDER BY security_id) AS residuals
    FROM bond_residuals WHERE curve_date = $1 AND excluded_reason IS NULL
    GROUP BY kind ORDER BY max(maturity_years)
"""
_EXCLUSIONS = """
    SELECT excluded_reason AS reason, count(*) AS n
    FROM bond_residuals WHERE curve_date = $1 AND excluded_reason IS NOT NULL
    GROUP BY ALL ORDER BY n DESC, reason
"""
_MATURITY = Axis("Maturity, years", floor=0)


@dataclass(frozen=True)
class Curve:
    day: date
    source: str
    chart: Chart


@dataclass(frozen=True)
class Fit:
    figures: dict[str, Any]
    exclusions: list[dict[str, Any]]
    chart: Chart


def latest_curve(connection: Connection) -> Curve | None:
    for row in records(connection, _LATEST_CURVE, [list(CURVE_SOURCES)]):
        day, years = row["curve_date"], row["years"]
        series = (
            Series("Zero rate", years, row["zero"], "series-1", "line", row["lower"], row["upper"]),
            Series("Forward rate", years, row["forward"], "series-3"),
        )
        rate = Axis("Percent a year, continuously compounded")
        return Curve(
            day, row["source"], Chart(f"Rates on {long_date(day)}", _MATURITY, rate, series)
        )
    return None


def latest_fit(connection: Connection) -> Fit | None:
    """None where every curve came ready-made."""
    for figures in records(connection, _LATEST_FIT):
        day = figures["curve_date"]
        series = [
            Series(f"{row['kind'].title()}s", row["years"], row["residuals"], f"series-{n}", "dots")
            for n, row in enumerate(records(connection, _RESIDUALS, [day]), start=1)
        ]
        error = Axis("Quoted less fitted price, per 100")
        chart = Chart(f"Residuals on {long_date(day)}", _MATURITY, error, series)
        return Fit(figures, records(connection, _EXCLUSIONS, [day]), chart)
    return None

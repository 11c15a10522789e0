"""The latest curve as a picture, for the Prefect UI."""

from matplotlib.figure import Figure

from fairpremia.vocabulary import CURVE_SOURCES
from fairpremia.warehouse.reading import Connection

_LATEST_CURVE = """
    SELECT curve_date, source, maturity_years, 100 * zero_rate AS zero_pct,
           100 * forward_rate AS forward_pct, 196 * zero_rate_se AS margin_pct
    FROM zero_curves WHERE curve_date = (SELECT max(curve_date) FROM zero_curves)
    QUALIFY rank() OVER (ORDER BY list_position($1, source)) = 1
    ORDER BY maturity_years
"""


def latest_curve_picture(connection: Connection) -> Figure | None:
    curve = connection.execute(_LATEST_CURVE, [list(CURVE_SOURCES)]).df()
    if curve.empty:
        return None
    years, zero, margin = curve["maturity_years"], curve["zero_pct"], curve["margin_pct"]
    figure = Figure(figsize=(7, 3.4), dpi=100)
    axes = figure.add_axes((0.09, 0.14, 0.88, 0.76))
    axes.fill_between(years, zero - margin, zero + margin, color="#1f5f8b", alpha=0.2, linewidth=0)
    axes.plot(years, zero, color="#1f5f8b", label="Zero rate")
    axes.plot(years, curve["forward_pct"], color="#c8642a", linewidth=1, label="Forward rate")
    axes.set(xlabel="Maturity, years", ylabel="Percent a year, continuous", xlim=(0, None))
    axes.set_title(f"{curve['curve_date'][0]:%Y-%m-%d}, {curve['source'][0]}", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure

"""Fitted and tabulated term structures."""

from fairpremia.tables.common import REASON, STATUS
from fairpremia.tables.declarations import Column, Table, count, day, number, text
from fairpremia.vocabulary import CURVE_SOURCES

_CURVE_DATE = day("curve_date", "The day of the quotes, or of the ready-made curve.", required=True)

ZERO_CURVES = Table(
    "zero_curves",
    "One source's curve on one day at one whole month, out to its longest security or point and "
    "to 30 years at most. Rates are decimals a year, continuously compounded and before tax.",
    ("curve_date", "source", "maturity_years"),
    (
        _CURVE_DATE,
        text(
            "source",
            "spline if fitted here; otherwise who made the curve.",
            required=True,
            allowed=CURVE_SOURCES,
        ),
        number("maturity_years", "Months over 12.", required=True, low=0, high=30),
        number("zero_rate", "The yield of one payment at this maturity.", required=True),
        number("forward_rate", "The instantaneous forward rate."),
        number("par_rate", "The coupon, paid continuously, of a bond that sells at par."),
        number("discount", "exp(-maturity_years * zero_rate).", low=0),
        number("zero_rate_se", "Standard error of zero_rate; null if not fitted here.", low=0),
    ),
)

CURVE_FITS = Table(
    "curve_fits",
    "The cubic-spline discount function fitted to one day's quotes, or why there is none.",
    ("curve_date",),
    (
        _CURVE_DATE,
        STATUS,
        REASON,
        number("tax_rate", "The income tax rate, given or estimated.", low=0, high=1),
        count("n_securities", "Securities used in the fit.", required=True),
        count("n_excluded", "Securities left out; bond_residuals says why.", required=True),
        number("price_rmse", "Root mean square price error of those used, per 100.", low=0),
        number("error_scale", "McCulloch's s: the typical price error in half-spreads.", low=0),
        Column("knots_years", "DOUBLE[]", "The spline's knots, from zero."),
        Column(
            "coefficients",
            "DOUBLE[]",
            "The after-tax discount function's second derivative at each knot, then its slope "
            "at zero.",
        ),
        Column("coefficients_se", "DOUBLE[]", "Their standard errors, given the tax rate."),
    ),
    figures=("tax_rate", "price_rmse", "error_scale"),
)

BOND_RESIDUALS = Table(
    "bond_residuals",
    "One quoted security against its day's curve: a residual, or why it was left out, or both.",
    ("curve_date", "security_id"),
    (
        _CURVE_DATE,
        text("security_id", "The CUSIP, or the vendor's own number.", required=True),
        text("kind", "The type of security; null if its terms are unknown."),
        number("maturity_years", "Days from settlement to final maturity, over 365.25."),
        number("price", "Clean price halfway between bid and ask, per 100."),
        number("accrued_interest", "Interest accrued at settlement, per 100."),
        number("fitted_price", "The clean price that the curve implies, per 100."),
        number("residual", "price less fitted_price."),
        text("excluded_reason", "Why the security was left out; null if it was used."),
    ),
)

TABLES = (ZERO_CURVES, CURVE_FITS, BOND_RESIDUALS)

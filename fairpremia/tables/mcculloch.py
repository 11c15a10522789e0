"""The parameters of McCulloch's two estimators."""

from fairpremia.tables.common import AS_OF, INTERVAL, PREMIUM, REASON, STATUS
from fairpremia.tables.declarations import Ordered, Table, count, day, flag, number, text

_MATURITY = number("maturity_years", "The asset's maturity.", required=True, low=0)

STABLE_SCALES = Table(
    "stable_scales",
    "McCulloch 1981: the stable scale of one asset's monthly excess return, over the window that "
    "ends at one date.",
    ("as_of", "asset", "maturity_years"),
    (
        AS_OF,
        text("asset", "discount, par or amortized.", required=True),
        _MATURITY,
        number("scale", "The Fama-Roll scale of a month's log return, as priced.", low=0),
        number(
            "alpha",
            "The Fama-Roll exponent of the same returns; null where the scale is extrapolated. "
            "For information: premia use pricing_alpha.",
            low=0,
            high=2,
        ),
        number("pricing_alpha", "The setting mcculloch_1981.alpha.", low=0, high=2),
        count("n_months", "Returns observed at this maturity in the window."),
        flag(
            "extrapolated", "Whether too few curves reach this far, so shorter scales are extended."
        ),
        STATUS,
        REASON,
    ),
    figures=("scale",),
)

ACH_FITS = Table(
    "ach_fits",
    "McCulloch 1985: the adaptive conditional heteroskedastic fit to a zero-coupon bond's monthly "
    "excess returns up to one date. A month's scale is c0 times its weight.",
    ("as_of", "maturity_years"),
    (
        AS_OF,
        _MATURITY,
        number("alpha", "The stable exponent; 2 is the normal distribution.", low=0, high=2),
        number("c0", "The scale of an error divided by its weight.", low=0),
        number("p", "The term premium: the excess return expected in a month."),
        number("theta", "The share of the latest error in each weight.", low=0, high=1),
        number("weight", "The as-of month's weight, which excludes that month's error.", low=0),
        number("next_weight", "The coming month's weight, on which premia are quoted.", low=0),
        number("alpha_se", "Standard error of alpha.", low=0),
        number("log_c0_se", "Standard error of ln c0.", low=0),
        number("p_se", "Standard error of p.", low=0),
        number("alpha_c0_correlation", "Between the errors of alpha and ln c0.", low=-1, high=1),
        number("theta_lower", "Lower end of theta's 95% profile interval; null if theta is set."),
        number("theta_upper", "Upper end of theta's 95% profile interval; null if theta is set."),
        number("log_likelihood", "At the estimates."),
        number("lr_constant_scale", "Likelihood-ratio statistic against theta = 0."),
        number("lr_constant_scale_p_value", "From chi-squared with 1 degree.", low=0, high=1),
        number("lr_normal", "Likelihood-ratio statistic against alpha = 2; it has no p-value."),
        number("unconditional_alpha", "The exponent if the scale is constant.", low=0, high=2),
        number("unconditional_scale", "That constant scale, the paper's c_u.", low=0),
        number("unconditional_p", "The term premium if the scale is constant."),
        count("n_months", "Returns in the likelihood: all but the 12 that start each stretch."),
        STATUS,
        REASON,
        text("note", "A caution about a fit whose status is ok."),
    ),
    (
        Ordered("theta_lower", "theta", "theta is below its interval"),
        Ordered("theta", "theta_upper", "theta is above its interval"),
    ),
    figures=(
        "alpha",
        "c0",
        "p",
        "theta",
        "weight",
        "next_weight",
        "alpha_se",
        "log_c0_se",
        "alpha_c0_correlation",
    ),
)

ACH_WEIGHTS = Table(
    "ach_weights",
    "McCulloch 1985: one month's forecasting error and weight, under the fit made at as_of. "
    "Choose one as_of to see rate volatility through time.",
    ("as_of", "maturity_years", "month"),
    (
        AS_OF,
        _MATURITY,
        day("month", "The last day of the month in which the return was earned.", required=True),
        number("error", "The month's excess log return, less p.", required=True),
        number("weight", "From earlier errors; null in the first 12 months of a stretch.", low=0),
    ),
)

ACH_SCENARIOS = Table(
    "ach_scenarios",
    "McCulloch 1985: the fair premium of a model bank that holds zero-coupon bonds, in one of the "
    "paper's five states of volatility. Only fits whose status is ok have rows.",
    ("as_of", "scenario", "maturity_years", "capital_ratio"),
    (
        AS_OF,
        text(
            "scenario",
            "typical (the unconditional scale), post_accord_low, recent_low (since 1975), "
            "post_accord_high or most_recent (the as-of month).",
            required=True,
        ),
        _MATURITY,
        number("capital_ratio", "Capital over assets, at market.", required=True, low=0, high=1),
        day("month", "The month whose weight is used; null for typical."),
        number("weight", "The scenario's weight.", required=True, low=0),
        *PREMIUM,
        number("log_premium_se", "Standard error of the premium's logarithm.", low=0),
        number("failure_rate", "Failures a year; a rate, so it may exceed 1.", low=0),
    ),
    INTERVAL,
)

TABLES_1981 = (STABLE_SCALES,)
TABLES_1985 = (ACH_FITS, ACH_WEIGHTS, ACH_SCENARIOS)

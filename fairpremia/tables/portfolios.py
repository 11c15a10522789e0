"""Lane and Golen's rate model, and each bank's own holdings."""

from fairpremia.tables.common import AS_OF, BANK_ID, BANK_NAME, STATUS
from fairpremia.tables.declarations import Column, Table, count, day, number, text


def _adequate_capital(name: str, estimator: str) -> Column:
    comment = (
        f"The capital ratio at which {estimator} would find capital.target_premium_bp fair; "
        "null if that estimator was not run or lacked data."
    )
    return number(name, comment, low=0, high=1)


BANK_RISK = Table(
    "bank_risk",
    "The capital and interest-rate exposure of one bank at one date, from its balance sheet and "
    "holdings. Its premia and failure rates are in premia.",
    ("bank_id", "as_of"),
    (
        BANK_ID,
        BANK_NAME,
        AS_OF,
        day("balance_sheet_date", "The date of the balance sheet used.", required=True),
        number("total_assets", "Book assets.", required=True, low=0),
        number("liabilities", "Book liabilities.", low=0),
        number("book_capital_ratio", "Book equity over book assets.", high=1),
        number("capital_ratio", "Capital over assets, both less the unrecognised loss."),
        text(
            "capital_basis",
            "What the loss covers: book (nothing), htm (held-to-maturity securities, as "
            "reported) or marked (the holdings, repriced from capital.marked_from).",
            allowed=("book", "htm", "marked"),
        ),
        number("unrecognised_loss", "Book equity less capital; negative for a gain."),
        number("shortfall", "For an insolvent bank, the amount of capital below zero.", low=0),
        number("holdings_share", "The share of assets that the holdings list.", low=0),
        number("asset_duration_years", "Macaulay duration of all assets; the unlisted count as 0."),
        number("duration_gap_years", "The same, less term deposits' duration per unit of assets."),
        _adequate_capital("adequate_capital_1981", "mcculloch_1981"),
        _adequate_capital("adequate_capital_1985", "mcculloch_1985"),
        _adequate_capital("adequate_capital_lane_golen", "lane_golen_1981"),
        STATUS,
        text("reason", "Why no estimator can price the bank, whenever the status is not ok."),
        text("note", "A caution about the capital figure."),
    ),
)

_CURVE_MONTHS = count(
    "curve_months",
    "The length of curve asked for: 150 for the model portfolios; 240 or 360 for a bank with "
    "longer cash flows.",
    required=True,
)
_COMPONENT = count("component", "The component's rank by variance, from 1.", required=True)

LANE_GOLEN_COMPONENTS = Table(
    "lane_golen_components",
    "One principal component of monthly forward-rate changes, and the model of its score: "
    "C(t) = ar1 C(t-1) + ar2 C(t-2) + u(t) - ma1 u(t-1) - ma2 u(t-2).",
    ("as_of", "curve_months", "component"),
    (
        AS_OF,
        _CURVE_MONTHS,
        _COMPONENT,
        count("fitted_months", "The length that the history allowed.", required=True),
        count("n_changes", "Monthly changes in the sample.", required=True),
        number("eigenvalue", "Of the correlation matrix.", required=True, low=0),
        number("variance_share", "Share of the standardized variance.", required=True, low=0),
        text("dynamics", "The lane_golen.dynamics setting.", allowed=("noise", "arma")),
        number("ar1", "First autoregressive coefficient; null if the model has none."),
        number("ar2", "Second autoregressive coefficient; null if the model has none."),
        number("ma1", "First moving-average coefficient; null if the model has none."),
        number("ma2", "Second moving-average coefficient; null if the model has none."),
        number("residual_sd", "Standard deviation of u; the score's own is 1.", low=0),
        number("white_noise_p", "Ljung-Box p-value of u, on 24 lags.", low=0, high=1),
    ),
)

LANE_GOLEN_LOADINGS = Table(
    "lane_golen_loadings",
    "How one component moves one forward rate: the rate's monthly change is change_mean plus "
    "change_sd times the sum, over components, of loading times score.",
    ("as_of", "curve_months", "component", "forward_month"),
    (
        AS_OF,
        _CURVE_MONTHS,
        _COMPONENT,
        count("forward_month", "The month of the loan; 1 is the spot rate.", required=True),
        number("loading", "Correlation of the rate's change with the score.", required=True),
        number("change_mean", "Mean monthly change of the forward rate.", required=True),
        number("change_sd", "Its standard deviation.", required=True, low=0),
    ),
)

LANE_GOLEN_OUTCOMES = Table(
    "lane_golen_outcomes",
    "One of Lane and Golen's model banks at its examination, in the paper's terms: per unit of "
    "initial assets, undiscounted, and not annualized. Its premium is in premium_grid.",
    ("as_of", "asset", "maturity_years", "capital_ratio"),
    (
        AS_OF,
        text("asset", "The portfolio, as in premium_grid.", required=True),
        number("maturity_years", "The asset's maturity; a mix's weighted mean.", required=True),
        number("capital_ratio", "Capital over assets at the start.", required=True, low=0, high=1),
        count("examination_months", "Months until the examination.", required=True),
        number("mean_end_capital", "Mean capital then, at market value.", required=True),
        number("end_capital_sd", "Its standard deviation over paths.", required=True, low=0),
        number("cost", "The insurer's mean payout.", required=True, low=0),
        number("cost_se", "Its simulation error; trust it only if under a third of cost.", low=0),
    ),
)

MUNICIPAL_REGRESSIONS = Table(
    "municipal_regressions",
    "The regression of relative changes in one municipal yield on those in a government yield, "
    "at one date. A date without rows valued municipals on the government curve.",
    ("as_of", "municipal_months"),
    (
        AS_OF,
        count("municipal_months", "Maturity of the municipal yield.", required=True),
        count("government_months", "Maturity of the government yield.", required=True),
        count("step_months", "The months over which each change is taken.", required=True),
        count("n_changes", "Changes in the sample.", required=True),
        number("intercept", "Relative drift of the municipal yield, a step.", required=True),
        number("intercept_se", "Its standard error.", low=0),
        number("slope", "Relative municipal change per relative government one.", required=True),
        number("slope_se", "Its standard error.", low=0),
        number("r_squared", "The share of municipal variance that is simulated.", low=0),
        number("par_yield", "The municipal yield from which every path starts.", required=True),
    ),
)

TABLES = (BANK_RISK,)
LANE_GOLEN_TABLES = (
    LANE_GOLEN_COMPONENTS,
    LANE_GOLEN_LOADINGS,
    LANE_GOLEN_OUTCOMES,
    MUNICIPAL_REGRESSIONS,
)

"""What the stock-price estimators infer."""

from fairpremia.ranking import SIZE_CLASSES
from fairpremia.tables.common import AS_OF, BANK_ID, ESTIMATOR, REASON, STATUS, TICKER
from fairpremia.tables.declarations import Column, Table, count, day, flag, number, text

_SIZE_GROUP = text(
    "size_class",
    "small, medium or large, by book assets; all is the three together.",
    required=True,
    allowed=(*SIZE_CLASSES, "all"),
)


def _error(name: str) -> Column:
    return number(f"{name}_se", f"Standard error of {name}, where the method has one.", low=0)


def _uncertainty(name: str) -> tuple[Column, ...]:
    return (
        _error(name),
        number(f"{name}_lower", f"Lower end of the 95% interval of {name}."),
        number(f"{name}_upper", f"Upper end of the 95% interval of {name}."),
    )


def _test(name: str, what: str) -> tuple[Column, ...]:
    return (
        number(f"{name}_t", f"Newey-West t-statistic of {what}; null below four dates."),
        number(f"{name}_p", f"Two-sided p-value of {name}_t.", low=0, high=1),
    )


VASICEK_FITS = Table(
    "vasicek_fits",
    "The short rate's process, dr = q (m - r) dt + v dZ, fitted to the bill market up to one "
    "date. It is step 1 of Duan and Simonato.",
    ("as_of",),
    (
        AS_OF,
        STATUS,
        REASON,
        number("q", "Speed of mean reversion, a year.", low=0),
        number("m", "The long-run mean of the short rate; poorly known when q is small."),
        number("v", "Volatility of the short rate, a year.", low=0),
        number("risk_price", "The price of rate risk, lambda; 0 unless fitted to bill quotes."),
        *map(_error, ("q", "m", "v", "risk_price")),
        flag("q_at_floor", "The data show less mean reversion than the floor, so q is the floor."),
        number("log_likelihood", "The log-likelihood of the bill prices."),
        text("source", "The input table used.", allowed=("bill_rates", "treasury_quotes")),
        day("first_date", "The first day used."),
        count("n_days", "The daily changes used."),
    ),
    figures=("q", "m", "v"),
)

STRUCTURAL_FITS = Table(
    "structural_fits",
    "What one bank's share price implies about its assets at one date, by one estimator. "
    "Elasticities are to the short rate, in years: minus a duration. Ronn-Verma has none.",
    ("bank_id", "as_of", "estimator"),
    (
        BANK_ID,
        TICKER,
        AS_OF,
        ESTIMATOR,
        STATUS,
        REASON,
        text("size_class", "By book assets.", allowed=SIZE_CLASSES),
        day("market_date", "The trading day on which equity is valued."),
        count("n_returns", "The daily returns used."),
        number("equity_value", "Market value of all classes of common stock.", low=0),
        number("debt", "Book liabilities plus preferred stock.", low=0),
        number("quarterly_dividend", "The dividend assumed for each of the next quarters.", low=0),
        number("q", "The mean reversion of the short rate that was used.", low=0),
        number("v", "The volatility of the short rate that was used.", low=0),
        number("sigma_e", "Volatility of equity, a year.", low=0),
        number("phi_e", "Elasticity of equity."),
        number("asset_value", "Market value of the assets.", low=0),
        number("sigma_v", "Volatility of the assets, a year.", low=0),
        number("psi", "Credit risk: the part of sigma_v that is not due to rates.", low=0),
        number("phi_v", "Elasticity of the assets."),
        number("elasticity_gap", "phi_v less the debt's; negative if a rise in rates hurts."),
        number("insurance_value", "A year's insurance, in currency.", low=0),
        number("put_elasticity", "Elasticity of the insurance to asset value; null if worthless."),
        number("phi_i", "Elasticity of the insurance; null if it is worthless."),
        number("sigma_i", "Volatility of the insurance, a year; null if it is worthless.", low=0),
        *_uncertainty("asset_value"),
        *_uncertainty("psi"),
        *_uncertainty("phi_v"),
        _error("premium_bp"),
        number(
            "residual", "Largest relative error left in the equations solved.", low=0, high=1e-8
        ),
    ),
    figures=("asset_value", "sigma_v"),
)

INSURER_EXPOSURE = Table(
    "insurer_exposure",
    "The insurer's portfolio of puts on the listed banks of one size that one estimator priced "
    "at one date. Ronn-Verma has no rate risk, so it has no elasticity or rate share.",
    ("as_of", "estimator", "size_class"),
    (
        AS_OF,
        ESTIMATOR,
        _SIZE_GROUP,
        count("n_banks", "The banks priced.", required=True),
        number("debt", "Their liabilities and preferred stock.", required=True, low=0),
        number("liability", "The value of a year's insurance, in currency.", required=True, low=0),
        number("elasticity", "Relative change of the liability per unit of short rate, in years."),
        number("dollar_exposure", "Elasticity times liability; a hundredth of it per 100 bp."),
        number("volatility", "Volatility of the liability, a year.", low=0),
        number("rate_share", "The share of its variance that is due to rates.", low=0, high=1),
    ),
)

_AVERAGES = (
    number("premium_bp", "The premium, basis points a year.", required=True, low=0),
    number("sigma_v", "Volatility of the assets, a year.", required=True, low=0),
    number("psi", "Credit risk, a year.", low=0),
    number("phi_v", "Elasticity of the assets, in years."),
    number("phi_e", "Elasticity of equity, in years."),
    number("elasticity_gap", "Elasticity of the assets less the debt's, in years."),
    number("excess_premium_bp", "The premium less Ronn-Verma's, over banks that both priced."),
    number("excess_sigma_v", "sigma_v less Ronn-Verma's, over banks that both priced."),
)

AVERAGED = tuple(column.name for column in _AVERAGES)
TESTED = {
    "premium_bp": "the premium",
    "phi_e": "equity's elasticity",
    "elasticity_gap": "the elasticity gap",
    "excess_premium_bp": "the excess premium",
    "excess_sigma_v": "the excess volatility",
}
EXPOSURES = ("liability", "elasticity", "dollar_exposure", "volatility", "rate_share")

MARKET_AVERAGES = Table(
    "market_averages",
    "Averages, weighted by debt, over the listed banks of one size that one estimator priced at "
    "one date.",
    ("as_of", "estimator", "size_class"),
    (AS_OF, ESTIMATOR, _SIZE_GROUP, count("n_banks", "Banks priced.", required=True), *_AVERAGES),
)

MARKET_SUMMARIES = Table(
    "market_summaries",
    "Duan, Moreau and Sealey's Tables 1 and 2: the means of market_averages and insurer_exposure "
    "over this version's dates in one period, with tests that they are zero.",
    ("period", "estimator", "size_class"),
    (
        text("period", "Years, such as 2020-24; all is every date priced.", required=True),
        ESTIMATOR,
        _SIZE_GROUP,
        day("first_date", "The period's first date priced.", required=True),
        day("last_date", "The period's last date priced.", required=True),
        count("n_dates", "The dates averaged.", required=True),
        *_AVERAGES,
        *(column for name, what in TESTED.items() for column in _test(name, what)),
        *map(INSURER_EXPOSURE.column, EXPOSURES),
    ),
)

TABLES = (VASICEK_FITS, STRUCTURAL_FITS, INSURER_EXPOSURE, MARKET_AVERAGES, MARKET_SUMMARIES)

"""``price``."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any

import typer

from fairpremia.cli.options import Format, FormatOption, HomeOption
from fairpremia.cli.pricing.terms import parse_number, parse_ratio
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.home import Home


class PricingEstimator(StrEnum):
    MCCULLOCH_1981 = Estimator.MCCULLOCH_1981.value
    MCCULLOCH_1985 = Estimator.MCCULLOCH_1985.value


def _ratio(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="RATIO", parser=parse_ratio, help=text)


def _number(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, parser=parse_number, help=text)


def _date(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="DATE", formats=["%Y-%m-%d", "%Y-%m"], help=text)


def price(
    assets: Annotated[
        list[str] | None, typer.Argument(metavar="ASSET", help="KIND:MATURITY[:SHARE]")
    ] = None,
    capital: Annotated[
        float | None, _ratio("--capital", "Capital over assets, at market value.")
    ] = None,
    cash: Annotated[float | None, _ratio("--cash", "The share of assets in cash reserves.")] = None,
    liabilities: Annotated[
        list[str] | None,
        typer.Option(
            "--liability",
            metavar="MATURITY[:SHARE]",
            help="A term liability, and its share of all liabilities; repeatable.",
        ),
    ] = None,
    deductible: Annotated[
        float | None, _ratio("--deductible", "A first loss, of assets, that others bear.")
    ] = None,
    independent: Annotated[
        bool,
        typer.Option("--independent", help="The assets' returns are independent (1981 only)."),
    ] = False,
    premium_bp: Annotated[
        float | None, _number("--target-premium", "BP", "In basis points of liabilities a year.")
    ] = None,
    failure_rate: Annotated[
        float | None, _ratio("--target-failure-rate", "A year: 1% is once a century.")
    ] = None,
    estimator: Annotated[
        PricingEstimator | None, typer.Option(help="Use only this one.  [default: both]")
    ] = None,
    printed: Annotated[
        bool, typer.Option("--printed", help="Use the papers' estimates; needs no warehouse.")
    ] = False,
    as_of: Annotated[
        datetime | None, _date("--as-of", "Use the warehouse's estimates of an earlier month.")
    ] = None,
    alpha: Annotated[
        float | None, _number("--alpha", "NUMBER", "Another stable exponent (1981 only).")
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Another state of volatility: typical, post_accord_low, recent_low, "
            "post_accord_high or most_recent (1985 only).",
        ),
    ] = None,
    update_to: Annotated[
        datetime | None,
        _date("--update-to", "Update volatility from the curves up to this month (1985 only)."),
    ] = None,
    returns: Annotated[
        list[float] | None,
        _ratio("--return", "Update it by one more month's excess return; repeatable (1985 only)."),
    ] = None,
    weight: Annotated[
        float | None, _ratio("--weight", "Set the volatility weight itself (1985 only).")
    ] = None,
    merton_variance: Annotated[
        float | None,
        _number(
            "--merton-variance",
            "NUMBER",
            "Of a year's log return, for Merton's premium.  [default: from the stable scale]",
        ),
    ] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Ask what-if questions about one portfolio.

    An ASSET is KIND:MATURITY[:SHARE]. The kind is discount, par or amortized, and the maturity is
    like 5y or 3m. Assets without a share split what is left; otherwise what is left is cash. A
    RATIO is like 7% or 0.07.

    \b
    The premium and the failure rate:
      fairpremia price par:5y --capital 7%
      fairpremia price discount:3m:90% par:10y:10% --capital 7% --printed
      fairpremia price amortized:20y --liability 1y --capital 7%
    The capital that a target needs:
      fairpremia price par:5y --target-premium 8.33
    The longest maturity that meets it:
      fairpremia price par:max --capital 7% --target-failure-rate 1%
    """
    from fairpremia.cli.pricing.answers import print_answers
    from fairpremia.cli.pricing.estimates import Choice
    from fairpremia.cli.pricing.question import Question, read_portfolio

    portfolio, stretched = read_portfolio(assets or [], liabilities or [], cash)
    question = Question(
        portfolio,
        stretched,
        capital,
        premium_bp,
        failure_rate,
        independent,
        deductible or 0.0,
        merton_variance,
        about_cash=cash is not None,
    )
    choice = Choice(
        Home.at(home),
        Estimator(estimator) if estimator else None,
        printed,
        as_of.date() if as_of else None,
        alpha,
        scenario,
        update_to.date() if update_to else None,
        returns or [],
        weight,
    )
    print_answers(question, choice, output_format)

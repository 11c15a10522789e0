"""``price``."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

import click

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import say
from fairpremia.cli.pricing.terms import parse_number, parse_ratio
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.home import Home

_ESTIMATORS = [Estimator.MCCULLOCH_1981.value, Estimator.MCCULLOCH_1985.value]

_ratio = partial(click.option, metavar="RATIO", type=parse_ratio)
_number = partial(click.option, metavar="NUMBER", type=parse_number)
_date = partial(click.option, metavar="DATE", type=click.DateTime(["%Y-%m-%d", "%Y-%m"]))


@click.command(short_help="Ask what-if questions about one portfolio.")
@click.argument("assets", nargs=-1, metavar="ASSET...")
@click.option(
    "--bank",
    metavar="QUERY",
    help="Start from this bank's holdings and capital: a name, certificate or bank_id.",
)
@_ratio("--capital", help="Capital over assets, at market value.")
@_ratio("--cash", help="The share of assets in cash reserves.")
@click.option(
    "--liability",
    "liabilities",
    multiple=True,
    metavar="MATURITY[:SHARE]",
    help="A term liability, and its share of all liabilities; repeatable.",
)
@_ratio("--deductible", help="A first loss, of assets, that others bear.")
@click.option("--independent", is_flag=True, help="Assets' returns are independent (1981 only).")
@_number("--target-premium", "premium_bp", help="In basis points of liabilities a year.")
@_ratio("--target-failure-rate", "failure_rate", help="A year: 1% is once a century.")
@click.option("--estimator", type=click.Choice(_ESTIMATORS), help="Only this.  [default: both]")
@click.option("--printed", is_flag=True, help="Use the papers' estimates; needs no warehouse.")
@_date("--as-of", help="Use the warehouse's estimates, and the bank, of an earlier month.")
@_number("--alpha", help="Another stable exponent (1981 only).")
@click.option(
    "--scenario",
    metavar="NAME",
    help="Another state of volatility: typical, post_accord_low, recent_low, post_accord_high or "
    "most_recent (1985 only).",
)
@_date("--update-to", help="Update volatility from the curves up to this month (1985 only).")
@_ratio(
    "--return",
    "returns",
    multiple=True,
    help="Update it by one more month's excess return; repeatable (1985 only).",
)
@_ratio("--weight", help="Set the volatility weight itself (1985 only).")
@_number(
    "--merton-variance",
    help="Of a year's log return, for Merton's premium.  [default: from the stable scale]",
)
@home_option
@format_option
def price(
    *,
    assets: Sequence[str],
    bank: str | None,
    capital: float | None,
    cash: float | None,
    liabilities: Sequence[str],
    deductible: float | None,
    independent: bool,
    premium_bp: float | None,
    failure_rate: float | None,
    estimator: str | None,
    printed: bool,
    as_of: datetime | None,
    alpha: float | None,
    scenario: str | None,
    update_to: datetime | None,
    returns: Sequence[float],
    weight: float | None,
    merton_variance: float | None,
    home: Path | None,
    output_format: Format,
) -> None:
    """Ask what-if questions about one portfolio.

    An ASSET is KIND:MATURITY[:SHARE]. The kind is discount, par, amortized, mortgage or municipal,
    and the maturity is like 5y or 3m. Assets without a share split what is left; otherwise what is
    left is cash. A RATIO is like 7% or 0.07.

    \b
    The premium and the failure rate:
      fairpremia price par:5y --capital 7%
      fairpremia price discount:3m:90% par:10y:10% --capital 7% --printed
      fairpremia price amortized:20y --liability 1y --capital 7%
    The capital that a target needs:
      fairpremia price par:5y --target-premium 8.33
    The longest maturity that meets it:
      fairpremia price par:max --capital 7% --target-failure-rate 1%
    A real bank with more capital, or with a tenth of its assets moved into mortgages:
      fairpremia price --bank "Silicon Valley" --as-of 2022-12 --capital 8%
      fairpremia price --bank 3511 mortgage:30y:10%
    """
    from fairpremia.cli.pricing.answers import print_answers
    from fairpremia.cli.pricing.bank import read_bank
    from fairpremia.cli.pricing.estimates import Choice
    from fairpremia.cli.pricing.question import Question, read_portfolio

    place, month = Home.at(home), as_of.date() if as_of else None
    if bank is None:
        portfolio, stretched = read_portfolio(assets, liabilities, cash)
    else:
        real = read_bank(place, bank, month)
        portfolio, stretched = real.changed(assets, liabilities, cash)
        has_target = premium_bp is not None or failure_rate is not None
        if capital is None and (stretched is not None or not has_target):
            capital = real.positive_capital_ratio()
        month = None if printed else real.as_of
        say(real.description())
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
        place,
        Estimator(estimator) if estimator else None,
        printed,
        month,
        alpha,
        scenario,
        update_to.date() if update_to else None,
        returns,
        weight,
        real_bank=bank is not None,
    )
    print_answers(question, choice, output_format)

"""The all-risk premium's parts, and the fund that insures the banks it priced."""

from fairpremia.tables.common import AS_OF, BANK_ID, BANK_NAME
from fairpremia.tables.declarations import Column, Ordered, Table, count, day, number, text


def _part(name: str, cause: str) -> Column:
    comment = f"Expected loss from {cause}, basis points of liabilities a year."
    return number(name, comment, required=True, low=0)


def _share(name: str, comment: str) -> Column:
    return number(name, comment, required=True, low=0, high=1)


def _amount(name: str, comment: str) -> Column:
    return number(name, comment, required=True, low=0)


ALL_RISK_PARTS = Table(
    "all_risk_parts",
    "Why all_risk gave one bank its premium at one date. The three parts add up to premium_bp in "
    "premia. Ratios are over book assets, with no shock. A bank that was not priced has no row.",
    ("bank_id", "as_of"),
    (
        BANK_ID,
        BANK_NAME,
        AS_OF,
        day("balance_sheet_date", "The date of the report used.", required=True),
        _part("credit_bp", "weak capital, income or loans"),
        _part("rate_bp", "insolvency at market value, even with the deposit franchise"),
        _part("run_bp", "a run by uninsured depositors"),
        _share("hazard", "The chance of failing on credit within a year."),
        number(
            "loss_rate", "The fund's cost of such a failure, over assets.", required=True, low=0
        ),
        _share("failure_rate", "The chance of failing within a year; rank a watch list by it."),
        number("uninsured_ratio", "Uninsured deposits.", required=True, low=0),
        number("securities_loss_ratio", "The loss on securities that capital does not yet show."),
        number("loan_loss_ratio", "The loss on loans from moves in rates since they were made."),
        text(
            "capital_basis",
            "fair_values: tangible equity, less the reported loss on securities held to maturity. "
            "tier_1: tier 1 capital, less the model's loss on all securities.",
            required=True,
            allowed=("fair_values", "tier_1"),
        ),
        number("marked_capital_ratio", "Capital less both losses.", required=True),
        number("going_concern_ratio", "Marked capital plus the deposit franchise.", required=True),
        number("closing_loss_ratio", "The fund's loss if the bank were closed in a run.", low=0),
        number(
            "breaking_share",
            "The share of uninsured deposits whose leaving breaks the bank. Above 1 it outlasts "
            "any run, and at 0 it needs none. Null where a run costs it nothing.",
            low=0,
        ),
    ),
)

FUND_RISK = Table(
    "fund_risk",
    "The insurer's loss over the year after one date, on all the banks that all_risk priced then. "
    "Amounts are in currency. Real bad years have been worse than this tail.",
    ("as_of",),
    (
        AS_OF,
        count("n_banks", "The banks in the fund.", required=True),
        _amount("liabilities", "Their liabilities."),
        _amount("expected_loss", "The mean loss; exact."),
        _amount("credit_loss", "The part of the mean that is due to credit."),
        _amount("rate_loss", "The part that is due to rates."),
        _amount("run_loss", "The part that is due to runs."),
        _amount("expected_failures", "The mean number of failures; exact."),
        _amount("loss_95", "The loss that is exceeded one year in 20; simulated."),
        _amount("loss_99", "The loss that is exceeded one year in 100; simulated."),
        _amount(
            "tail_loss", "The mean loss in the worst years: 1% of them, unless fund.tail is set."
        ),
        _amount("scare_loss", "The mean loss in a year when depositors take fright; exact."),
        _amount("risk_charge", "The sum of the banks' risk charges."),
    ),
    (Ordered("loss_95", "loss_99", "the quantiles are out of order"),),
)

FUND_LOSSES = Table(
    "fund_losses",
    "One point of the distribution of the fund's loss over the year after one date.",
    ("as_of", "probability"),
    (
        AS_OF,
        _share("probability", "The chance that the year costs no more than this."),
        _amount("loss", "In currency; simulated."),
    ),
)

RISK_CHARGES = Table(
    "risk_charges",
    "One bank's part in the fund's risk at one date, in currency a year. Unlike its premium in "
    "premia, it depends on the other banks in the run.",
    ("bank_id", "as_of"),
    (
        BANK_ID,
        AS_OF,
        _amount("expected_loss", "The fund's mean loss on the bank."),
        _amount("tail_loss", "Its mean loss on the bank in the fund's worst years; simulated."),
        _amount("risk_charge", "fund.cost_of_capital times the excess of that over the mean."),
    ),
)

TABLES = (ALL_RISK_PARTS, FUND_RISK, FUND_LOSSES, RISK_CHARGES)

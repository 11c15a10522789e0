"""The banks, and the one figure to quote for each."""

from fairpremia.tables.common import AS_OF, BANK_ID, BANK_NAME, ESTIMATOR, REASON, STATUS, TICKER
from fairpremia.tables.declarations import Table, count, day, number, text

BANKS = Table(
    "banks",
    "One bank or listed company, as it last reported. It stays here after it closes or merges.",
    ("bank_id",),
    (
        BANK_ID,
        BANK_NAME,
        TICKER,
        text("cert", "The FDIC certificate number."),
        text("state", "The state of its head office."),
        text(
            "parent_id",
            "Its holding company. A listed company has its own RSSD number here, so that it joins "
            "its banks.",
        ),
        text("parent_name", "The holding company's name."),
        day("last_report_date", "The date of its latest balance sheet."),
        number("total_assets", "Book assets at that date.", low=0),
    ),
)

FAIR_PREMIA = Table(
    "fair_premia",
    "The figure to quote for one bank at one date: all_risk plus the risk charge where that "
    "prices the bank, and otherwise the next of headline.estimators that does. The risk charge "
    "depends on the other banks in the run.",
    ("bank_id", "as_of"),
    (
        BANK_ID,
        BANK_NAME,
        TICKER,
        AS_OF,
        ESTIMATOR,
        STATUS,
        REASON,
        number("fair_premium_bp", "Basis points of liabilities a year.", low=0),
        number("fair_premium_amount", "The same in currency, a year.", low=0),
        number("expected_loss_bp", "The estimator's premium_bp in premia.", low=0),
        number(
            "risk_charge_bp",
            "The cost of the capital that the fund needs for this bank; null unless the estimator "
            "is all_risk.",
            low=0,
        ),
        number(
            "charged_bp", "The rate that the bank is taken to pay; null if none is known.", low=0
        ),
        text(
            "charged_basis",
            "Where that rate is from: the setting report.charged_bp, the bank's own row of "
            "assessments, or the FDIC's lowest initial rate at the date.",
            allowed=("setting", "assessments", "fdic_schedule"),
        ),
        count(
            "rank",
            "By fair_premium_bp, among the date's rows of the same estimator. 1 is the highest, "
            "the insolvent come first, and ties take the last place.",
        ),
        count("amount_rank", "The same, by fair_premium_amount."),
        count("n_ranked", "The rows that those ranks are among."),
        number("total_assets", "Book assets.", low=0),
        number("liabilities", "The liabilities that the premium is charged on.", low=0),
        text("note", "A caution about a figure whose status is ok."),
    ),
    figures=("fair_premium_bp",),
)

TABLES = (BANKS, FAIR_PREMIA)

"""The result tables that several estimators write to."""

from fairpremia.tables.common import (
    AS_OF,
    BANK_ID,
    BANK_NAME,
    ESTIMATOR,
    INTERVAL,
    PREMIUM,
    REASON,
    STATUS,
    TICKER,
)
from fairpremia.tables.declarations import Table, count, number, text

PREMIA = Table(
    "premia",
    "The fair premium of one bank at one date by one estimator. A bank that could not be priced "
    "keeps its row, with a status and a reason.",
    ("bank_id", "as_of", "estimator"),
    (
        BANK_ID,
        BANK_NAME,
        TICKER,
        AS_OF,
        ESTIMATOR,
        *PREMIUM,
        STATUS,
        REASON,
        number("failure_rate", "Failures a year, where the method gives it; may exceed 1.", low=0),
        number("total_assets", "Book assets.", low=0),
        number("liabilities", "The liabilities that the premium is charged on.", low=0),
        number("shortfall_ratio", "For an insolvent bank, its shortfall over liabilities.", low=0),
        text("note", "A caution about a figure whose status is ok."),
    ),
    INTERVAL,
    figures=("premium_bp",),
)

PREMIUM_GRID = Table(
    "premium_grid",
    "The fair premium of a model bank that holds one kind of asset, at one date by one estimator.",
    ("as_of", "estimator", "asset", "maturity_years", "capital_ratio"),
    (
        AS_OF,
        ESTIMATOR,
        text("asset", "discount, par, amortized, or a Lane-Golen portfolio.", required=True),
        number("maturity_years", "The asset's maturity; a mix's weighted mean.", required=True),
        number("capital_ratio", "Capital over assets, at market.", required=True, low=0, high=1),
        *PREMIUM,
        number("failure_rate", "Failures a year; a rate, so it may exceed 1.", low=0),
        STATUS,
        REASON,
    ),
    INTERVAL,
    figures=("premium_bp",),
)

DISPUTED_ROWS = Table(
    "disputed_rows",
    "A stored input row that contradicts another input, and that this version therefore left "
    "out. It also shows in quarantine. Correcting either input brings it back.",
    ("source_file", "line", "reason", "row_text"),
    (
        text("source_file", "The file that the row came from.", required=True),
        count("line", "The row's line in that file.", required=True),
        text("reason", "What it contradicts.", required=True),
        text("row_text", "The row, in the plain layout.", required=True),
    ),
)

TABLES = (PREMIA, PREMIUM_GRID, DISPUTED_ROWS)

"""The closed sets of words that the tables, the models and the command line share."""

from enum import StrEnum

from fairpremia.estimators import Estimator as Estimator
from fairpremia.estimators import Family


class Status(StrEnum):
    """How a calculation ended. Any but ``OK`` comes with a reason and no figure."""

    OK = "ok"
    INSOLVENT = "insolvent"
    INSUFFICIENT_DATA = "insufficient_data"
    NO_SOLUTION = "no_solution"
    NOT_CONVERGED = "not_converged"


BALANCE_SHEET_ESTIMATORS = Family.HOLDINGS.estimators
MARKET_ESTIMATORS = Family.MARKET.estimators

SECURITY_KINDS = ("bill", "note", "bond", "indexed", "floating")
HOLDING_KINDS = ("cash", "discount", "par", "amortized", "mortgage", "municipal", "term_deposit")

# Where several sources cover a month, the earliest in this list is used.
CURVE_SOURCES = (
    "spline",
    "plain",
    "mcculloch_kwon_2",
    "mcculloch_kwon_1",
    "liu_wu",
    "fed",
    "par_yields",
)

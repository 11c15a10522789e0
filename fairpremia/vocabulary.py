"""The closed sets of words that the tables, the models and the command line share."""

from enum import StrEnum


class Estimator(StrEnum):
    MCCULLOCH_1981 = "mcculloch_1981"
    MCCULLOCH_1985 = "mcculloch_1985"
    LANE_GOLEN_1981 = "lane_golen_1981"
    RONN_VERMA_1986 = "ronn_verma_1986"
    DMS_1995 = "dms_1995"
    DUAN_SIMONATO_2002 = "duan_simonato_2002"


class Status(StrEnum):
    """How a calculation ended. Any but ``OK`` comes with a reason and no figure."""

    OK = "ok"
    INSOLVENT = "insolvent"
    INSUFFICIENT_DATA = "insufficient_data"
    NO_SOLUTION = "no_solution"
    NOT_CONVERGED = "not_converged"


BALANCE_SHEET_ESTIMATORS = (
    Estimator.MCCULLOCH_1981,
    Estimator.MCCULLOCH_1985,
    Estimator.LANE_GOLEN_1981,
)
MARKET_ESTIMATORS = (Estimator.RONN_VERMA_1986, Estimator.DMS_1995, Estimator.DUAN_SIMONATO_2002)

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

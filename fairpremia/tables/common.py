"""Columns that several result tables share."""

from fairpremia.estimators import Estimator
from fairpremia.tables.declarations import Ordered, day, number, text
from fairpremia.vocabulary import Status

AS_OF = day("as_of", "The month-end priced. No later observation is used.", required=True)
BANK_ID = text("bank_id", "The bank: gvkey:, permno:, rssd:, cert: or your own.", required=True)
BANK_NAME = text("bank_name", "The name on the balance sheet.")
TICKER = text("ticker", "The ticker, for a listed bank.")
ESTIMATOR = text("estimator", "The method.", required=True, allowed=Estimator)
STATUS = text("status", "ok, or why there is no figure.", required=True, allowed=Status)
REASON = text("reason", "What went wrong, whenever the status is not ok.")
PREMIUM = (
    number("premium_bp", "The fair premium, basis points of liabilities a year.", low=0),
    number("lower_bp", "Lower end of the 95% interval; null where the method has none.", low=0),
    number("upper_bp", "Upper end of the 95% interval; null where the method has none.", low=0),
)
INTERVAL = (
    Ordered("lower_bp", "premium_bp", "the premium is below its interval"),
    Ordered("premium_bp", "upper_bp", "the premium is above its interval"),
)

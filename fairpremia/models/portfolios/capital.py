"""From book equity to the market-value capital that the estimators need."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Floats


@dataclass(frozen=True)
class Capital:
    """One element a bank, in the balance sheets' unit of money."""

    amount: Floats
    ratio: Floats
    """Over assets less their own loss; NaN if nothing is left of them."""
    loss: Floats
    """Book equity less ``amount``."""


def capital_after(
    assets: Floats, liabilities: Floats, asset_loss: Floats, net_loss: Floats
) -> Capital:
    """``q = (A - L - net_loss) / (A - asset_loss)``.

    ``net_loss`` is the loss on assets less any fall in the value of the liabilities.
    """
    amount = assets - liabilities - net_loss
    return Capital(amount, share_of(amount, assets - asset_loss), net_loss)


def held_to_maturity_loss(cost: Floats, fair_value: Floats) -> Floats:
    """Cost less fair value; NaN unless both are reported.

    A zero on one side alone is a blank in disguise, not a total loss or a windfall.
    """
    return np.where((cost > 0) == (fair_value > 0), cost - fair_value, np.nan)


def share_of(part: Floats, whole: Floats) -> Floats:
    """NaN where the whole is not positive."""
    return part / np.where(whole > 0, whole, np.nan)

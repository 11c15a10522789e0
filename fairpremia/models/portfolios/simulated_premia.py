"""Lane and Golen's premium for each bank: instruments are valued once, on paths that all share."""

from collections.abc import Callable

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.history import GRID_MONTHS
from fairpremia.models.lane_golen.components import PAPER_CURVE_MONTHS
from fairpremia.models.lane_golen.payouts import insure
from fairpremia.models.lane_golen.simulation import Simulation
from fairpremia.models.portfolios.holdings import LONGEST_MONTHS, Portfolios, whole_months
from fairpremia.models.portfolios.results import BankPremia, add_note, status_of

REACHES_MONTHS = (PAPER_CURVE_MONTHS, 240, GRID_MONTHS, LONGEST_MONTHS)
"""A bank is simulated out to the first of these that covers its own longest cash flow."""

_RARE_FAILURE = 1e-4


def curve_months_for(longest_years: Floats) -> Ints:
    """The length of curve that is fitted for a bank with this longest holding."""
    reach = np.searchsorted(REACHES_MONTHS, whole_months(longest_years))
    return np.minimum(REACHES_MONTHS, GRID_MONTHS)[reach]


def reach_months(portfolios: Portfolios) -> Ints:
    months = np.array([held.months for held in portfolios.instruments])
    exceeded = [portfolios.holds(months > reach) for reach in REACHES_MONTHS]
    return np.array(REACHES_MONTHS)[np.sum(exceeded, axis=0)]


def premia_lane_golen(
    portfolios: Portfolios,
    capital_ratio: Floats,
    simulation_to: Callable[[int], Simulation],
    target_premium: float = 1 / 1200,
) -> BankPremia:
    """Price each bank on the paths that ``simulation_to`` gives for its `reach_months`."""
    result = BankPremia.blank(len(portfolios))
    reaches = reach_months(portfolios)
    for reach in np.unique(reaches).tolist():
        banks = np.flatnonzero(reaches == reach)
        held = portfolios.select(banks)
        try:
            simulation = simulation_to(reach)
            gains = simulation.gains(held.instruments, held.mortgage)
        except EstimationError as error:
            result.refuse(banks, status_of(error), str(error))
            continue
        insurance = insure(simulation, gains, held.weights, capital_ratio[banks], target_premium)
        for name in ("premium", "lower", "upper", "failure_rate", "adequate_capital"):
            getattr(result, name)[banks] = getattr(insurance, name)

        chance = insurance.failure_rate * simulation.horizon_months / 12
        add_note(
            result.note,
            banks[~insurance.resolved],
            "too few paths sink the bank to measure its premium: read upper_bp as a bound",
        )
        add_note(
            result.note,
            banks[insurance.resolved & (chance > 0) & (chance < _RARE_FAILURE)],
            "the chance of failure is below 1 in 10,000, so the figure rests on the normal tail",
        )
        if simulation.municipal is None:
            exempt = held.holds([kind == "municipal" for kind, _ in held.instruments])
            add_note(result.note, banks[exempt], "municipals were valued on the government curve")
    return result

"""What an estimator says about many banks."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.convergence import ConvergenceError
from fairpremia.vocabulary import Status

Texts = NDArray[np.object_]
"""A string for each bank, or None."""


@dataclass(frozen=True)
class BankPremia:
    """One element a bank. Premia are decimals a year, per unit of liabilities.

    A figure is NaN where the method has none, or the status is not ``ok``.
    """

    premium: Floats
    lower: Floats
    upper: Floats
    failure_rate: Floats
    adequate_capital: Floats
    """The capital ratio at which the target premium would be fair."""
    status: Texts
    reason: Texts
    note: Texts

    @classmethod
    def blank(cls, n_banks: int) -> "BankPremia":
        """For an estimator to fill in."""
        premium, lower, upper, failure_rate, adequate = np.full((5, n_banks), np.nan)
        status, reason, note = np.full((3, n_banks), None)
        status[:] = str(Status.OK)
        return cls(premium, lower, upper, failure_rate, adequate, status, reason, note)

    def put(self, banks: Ints, part: "BankPremia") -> None:
        """Fill in these banks from ``part``, which has an element for each."""
        for field in fields(self):
            getattr(self, field.name)[banks] = getattr(part, field.name)

    def refuse(self, banks: Bools | Ints | slice, status: Status, reason: str) -> None:
        self.status[banks], self.reason[banks] = str(status), reason


def status_of(error: EstimationError) -> Status:
    return Status.NOT_CONVERGED if isinstance(error, ConvergenceError) else Status.INSUFFICIENT_DATA


def add_note(notes: Texts, banks: Bools | Ints, note: str) -> None:
    notes[banks] = [note if first is None else f"{first}; {note}" for first in notes[banks]]


def percent(share: float) -> str:
    """To two significant figures, however small."""
    return f"{100 * share:,.0f}%" if share >= 0.1 else f"{float(f'{100 * share:.2g}'):g}%"

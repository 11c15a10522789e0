"""Many banks' holdings, as weights on the few instruments that they have in common."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.history import GRID_MONTHS
from fairpremia.models.instruments import (
    USUAL_MORTGAGE,
    Instrument,
    MortgageTerms,
    cash_flows,
    duration_years,
    extend_curve,
    present_value,
)
from fairpremia.vocabulary import HOLDING_KINDS

LONGEST_MONTHS = 1200

_NODES = np.concatenate([np.arange(GRID_MONTHS), np.arange(GRID_MONTHS, LONGEST_MONTHS + 1, 12)])
"""The maturities that are valued: each month to 30 years, then each year."""


@dataclass(frozen=True)
class Portfolios:
    """One row a bank. Every sum over a row runs in the same order, whatever the other rows are."""

    instruments: tuple[Instrument, ...]
    weights: csr_array
    """(banks, instruments): shares of total assets, negative for term deposits."""
    mortgage: MortgageTerms = USUAL_MORTGAGE

    @classmethod
    def of(
        cls,
        n_banks: int,
        bank: ArrayLike,
        kind: ArrayLike,
        maturity_years: ArrayLike,
        share: ArrayLike,
        mortgage: MortgageTerms = USUAL_MORTGAGE,
    ) -> "Portfolios":
        """From one element a holding: its bank's row, kind, maturity and share of total assets.

        A maturity between two whole months (two whole years, beyond 30) is divided between them,
        in the proportions that keep its mean. Cash, and what is due at once, carry no risk.
        """
        kinds = pd.Index(HOLDING_KINDS).get_indexer(pd.Index(kind))
        months, share = whole_months(maturity_years), np.asarray(share, dtype=float)
        if (kinds < 0).any():
            raise UsageError(f"a holding's kind must be one of {', '.join(HOLDING_KINDS)}")
        if not ((share >= 0) & (months >= 0) & (months <= LONGEST_MONTHS)).all():
            raise UsageError("a holding needs a share of at least 0 and a term of 0 to 100 years")

        above = np.searchsorted(_NODES, months).clip(1)
        nodes = _NODES[np.column_stack([above - 1, above])]
        later = (months - nodes[:, 0]) / (nodes[:, 1] - nodes[:, 0])
        signed = np.where(kinds == HOLDING_KINDS.index("term_deposit"), -share, share)
        parts = signed[:, None] * np.column_stack([1 - later, later])
        at_risk = (parts != 0) & (nodes > 0) & (kinds != HOLDING_KINDS.index("cash"))[:, None]

        holding = np.nonzero(at_risk)[0]
        width = LONGEST_MONTHS + 1
        codes, columns = np.unique(kinds[holding] * width + nodes[at_risk], return_inverse=True)
        cells = parts[at_risk], (np.asarray(bank, dtype=np.int64)[holding], columns)
        instruments = (Instrument(HOLDING_KINDS[c // width], c % width) for c in codes.tolist())
        return cls(tuple(instruments), csr_array(cells, shape=(n_banks, len(codes))), mortgage)

    def __len__(self) -> int:
        return self.weights.shape[0]

    @property
    def is_asset(self) -> Bools:
        """For each instrument, whether it is held and not owed."""
        return np.array([kind != "term_deposit" for kind, _ in self.instruments], dtype=bool)

    def total(self, values: ArrayLike) -> Floats:
        """Each bank's weighted sum of a figure that is given for each instrument."""
        return self.weights @ np.asarray(values, dtype=float)

    def holds(self, marked: ArrayLike) -> Bools:
        """Whether each bank has any of the instruments marked true."""
        return abs(self.weights) @ np.asarray(marked, dtype=float) > 0

    def select(self, banks: Ints) -> "Portfolios":
        """These banks, with only the instruments that they hold."""
        rows = self.weights[banks]
        held, columns = np.unique(rows.indices, return_inverse=True)
        weights = csr_array((rows.data, columns, rows.indptr), shape=(len(banks), len(held)))
        return Portfolios(tuple(self.instruments[i] for i in held), weights, self.mortgage)

    def durations(self, curve: Floats) -> tuple[Floats, Floats]:
        """In years, each bank's duration of assets, and its gap once term deposits are netted."""
        curve = extend_curve(curve, LONGEST_MONTHS)
        years = np.array([duration_years(flows, curve) for flows in self._flows(curve)])
        return self.total(years * self.is_asset), self.total(years)

    def losses(self, bought_on: Floats, curve: Floats) -> tuple[Floats, Floats]:
        """What holdings that stood at par on one curve lose on another, as shares of assets.

        Returns the loss on assets, and the same net of the fall in the value of term deposits.
        The holdings keep their maturities: they are not aged between the two curves.
        """
        bought_on, curve = (extend_curve(c, LONGEST_MONTHS) for c in (bought_on, curve))
        lost = np.array(
            [present_value(f, bought_on) - present_value(f, curve) for f in self._flows(bought_on)]
        )
        return self.total(lost * self.is_asset), self.total(lost)

    def _flows(self, curve: Floats) -> list[Floats]:
        return [cash_flows(held, curve, self.mortgage) for held in self.instruments]


def whole_months(maturity_years: ArrayLike) -> Floats:
    """Months, rounded where they are nearly whole, so that 0.083 years is one month."""
    months = 12 * np.asarray(maturity_years, dtype=float)
    return np.where(np.abs(months - months.round()) < 0.01, months.round(), months)

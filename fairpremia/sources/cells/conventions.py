"""Decide from a whole column whether its dates are day first, or its decimals have commas.

A cell that only one convention can read is evidence for it. A column without evidence borrows
that of the file's other columns, then obeys the setting, then the publisher's habit. Failing
all of them the file is refused: nothing is guessed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from fairpremia.sources.cells.dates import DATE_ORDERS
from fairpremia.sources.cells.numbers import DECIMAL_MARKS
from fairpremia.sources.refusal import Refusal, shown
from fairpremia.sources.remarks import Remarks

# One cell against the convention is a typing error if at least this many more are for it.
_LEAD_OVER_A_TYPO = 10


@dataclass(frozen=True)
class Question:
    setting: str
    options: tuple[str, ...]
    meanings: tuple[str, ...]


DATE_ORDER = Question(
    "date_order", DATE_ORDERS, ("the month first", "the day first", "the year first")
)
DECIMAL_MARK = Question("decimal_mark", DECIMAL_MARKS, ("a decimal point", "a decimal comma"))


@dataclass(frozen=True)
class Sample:
    """Some of one column's cells, and their readings under each of a question's options."""

    column: str
    lines: np.ndarray
    cells: pa.StringArray
    readings: np.ndarray

    @property
    def is_ambiguous(self) -> np.ndarray:
        """Which cells two options read differently."""
        return np.fmax.reduce(self.readings) > np.fmin.reduce(self.readings)

    @property
    def first_ambiguous(self) -> str:
        return self.cells[int(self.is_ambiguous.argmax())].as_py()

    def quote(self, index: int | np.integer) -> str:
        return f"'{shown(self.cells[int(index)].as_py())}' on line {self.lines[index]}"


@dataclass
class _Tally:
    """The evidence in one column."""

    fits: np.ndarray | int = 0
    """How many cells each option can read."""
    n_readable: int = 0
    ambiguous: str = ""
    """The first cell that two options read differently."""
    against: dict[int, str] = field(default_factory=dict)
    """The first readable cell that each option cannot read."""

    def add(self, sample: Sample) -> None:
        valid = ~np.isnan(sample.readings)
        readable = valid.any(axis=0)
        self.fits = self.fits + valid.sum(axis=1)
        self.n_readable += int(readable.sum())
        if not self.ambiguous:
            differs = sample.is_ambiguous
            self.ambiguous = sample.quote(differs.argmax()) if differs.any() else ""
        for option, can_read in enumerate(valid):
            if option not in self.against and (contrary := readable & ~can_read).any():
                self.against[option] = sample.quote(contrary.argmax())

    @property
    def ranking(self) -> list[int]:
        return np.argsort(-np.asarray(self.fits), kind="stable").tolist()

    @property
    def best(self) -> list[int]:
        return np.flatnonzero(self.fits == np.max(self.fits)).tolist()

    @property
    def is_mixed(self) -> bool:
        """Whether the column has two conventions, and not merely one slip."""
        most, second = sorted(np.atleast_1d(self.fits), reverse=True)[:2]
        n_contrary = self.n_readable - most
        return n_contrary > 1 or (n_contrary == 1 and most - second < _LEAD_OVER_A_TYPO)


class Conventions:
    """Answers one question for each column of one table, as its blocks stream by.

    Parameters
    ----------
    survey
        Goes through the whole table again. It is called at most once, and only if a block has
        cells whose meaning the rows so far leave open.
    habit
        The option that a cell's look or its publisher implies, if any.
    """

    def __init__(
        self,
        question: Question,
        remarks: Remarks,
        survey: Callable[[], Iterable[Sample]],
        habit: Callable[[Sample], str | None],
    ) -> None:
        self._question = question
        self._remarks = remarks
        self._survey = survey
        self._habit = habit
        self._so_far: dict[str, _Tally] = defaultdict(_Tally)
        self._whole: dict[str, _Tally] = defaultdict(_Tally)
        self._chosen: dict[str, int] = {}

    def settle(self, sample: Sample) -> np.ndarray:
        """The cells' values under the column's convention; NaN where it cannot read them."""
        tally = self._so_far[sample.column]
        tally.add(sample)
        if sample.column not in self._chosen:
            best = tally.best
            first, *others = sample.readings[best]
            agree = all(np.array_equal(first, other, equal_nan=True) for other in others)
            if others and agree:
                return first
            in_doubt = bool(others) or tally.is_mixed
            self._chosen[sample.column] = self._choose(sample) if in_doubt else best[0]
        chosen = self._chosen[sample.column]
        is_contradicted = tally.is_mixed or chosen not in tally.best
        if tally.ambiguous and is_contradicted and chosen != self._setting():
            raise self._mixed(sample.column, tally)
        return sample.readings[chosen]

    def meaning(self, column: str) -> str:
        return self._question.meanings[self._chosen.get(column, 0)]

    def _choose(self, sample: Sample) -> int:
        tallies = self._surveyed()
        tally = tallies[sample.column]
        if tally.is_mixed:
            wanted = self._setting()
            return wanted if wanted in tally.ranking[:2] else tally.best[0]
        if len(tally.best) == 1:
            return tally.best[0]

        others = (other for other in tallies.values() if not other.is_mixed)
        shared = set(tally.best).intersection(*(other.best for other in others))
        if len(shared) == 1:
            return self._assume(sample, shared.pop(), "as in the file's other columns")
        if (wanted := self._setting()) in tally.best:
            return self._assume(sample, wanted, f"as input.{self._question.setting} says")
        habit = self._habit(sample)
        if habit and (option := self._question.options.index(habit)) in tally.best:
            return self._assume(sample, option, "as is usual in such a file")
        meanings = " or ".join(self._question.meanings[option] for option in tally.best)
        raise Refusal(
            f"column {sample.column} is ambiguous: {tally.ambiguous} may have {meanings}, and "
            f"nothing in the file says which. {self._cure(tally.best)}"
        )

    def _surveyed(self) -> Mapping[str, _Tally]:
        if not self._whole:
            for sample in self._survey():
                self._whole[sample.column].add(sample)
        return self._whole

    def _setting(self) -> int:
        """The position of the option that the user chose, or -1."""
        value = self._remarks.setting(self._question.setting)
        return self._question.options.index(value) if value else -1

    def _assume(self, sample: Sample, option: int, why: str) -> int:
        self._remarks.note(
            f"{sample.column} was read with {self._question.meanings[option]}, {why}"
        )
        return option

    def _mixed(self, column: str, tally: _Tally) -> Refusal:
        rivals = tally.ranking[:2]
        evidence = " and ".join(
            f"{tally.against[option]} cannot have {self._question.meanings[option]}"
            for option in rivals
            if option in tally.against
        )
        return Refusal(
            f"column {column} mixes two conventions: {evidence}, so {tally.ambiguous} could mean "
            f"either. Correct the file, or choose one and have the other rows set aside. "
            f"{self._cure(sorted(rivals))}"
        )

    def _cure(self, options: Iterable[int]) -> str:
        key = f"input.{self._question.setting}"
        return (
            "Add " + " or ".join(f"--set {key}={self._question.options[i]}" for i in options) + "."
        )

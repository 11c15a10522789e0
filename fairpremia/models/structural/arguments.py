"""Checks of the arguments that callers pass to the estimators."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Bools, Floats


def require_positive(**arguments: ArrayLike) -> None:
    _require(arguments, "positive and finite", lambda numbers: numbers > 0)


def require_not_negative(**arguments: ArrayLike) -> None:
    _require(arguments, "zero or more, and finite", lambda numbers: numbers >= 0)


def require_finite(**arguments: ArrayLike) -> None:
    _require(arguments, "finite", np.isfinite)


def require_choice(name: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be {' or '.join(choices)}, not {value!r}")


def _require(
    arguments: Mapping[str, ArrayLike], what: str, test: Callable[[Floats], Bools]
) -> None:
    for name, values in arguments.items():
        numbers = np.asarray(values, dtype=float)
        if (wrong := numbers[~(np.isfinite(numbers) & test(numbers))]).size:
            raise UsageError(f"{name} must be {what}, but holds {wrong[0]}")

"""What every public result can do: become a data frame, and describe itself to a reader."""

from collections.abc import Mapping
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

_MOST_ROWS = 30


class Summary(str):
    """Text that a prompt or a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


class Result:
    """The base of a frozen dataclass that a public function returns.

    By default each field is a column of ``to_frame``. A class with fields of several shapes
    overrides it, and gives what describes the whole in ``_facts``.
    """

    _title: ClassVar[str]

    def to_frame(self) -> pd.DataFrame:
        """The figures, a column each: one row, or one for each element of the inputs."""
        figures = {name: value for name, value in vars(self).items() if name not in self._facts()}
        columns = np.broadcast_arrays(*(np.nan if v is None else v for v in figures.values()))
        return pd.DataFrame(dict(zip(figures, map(np.ravel, columns), strict=True)))

    def summary(self) -> Summary:
        """A title, what holds for the whole result, and ``to_frame`` as text."""
        facts = self._written_facts()
        width = max(map(len, facts), default=0)
        lines = [f"{name:<{width}}  {value}" for name, value in facts.items()]
        frame, layout = self._laid_out()
        heading = "\n".join([self._title, "=" * len(self._title), *lines])
        return Summary(heading + ("\n\n" if lines else "\n") + frame.to_string(**layout))

    def _repr_html_(self) -> str:
        facts = "".join(
            f"<br>{escape(name)}: {escape(value)}" for name, value in self._written_facts().items()
        )
        frame, layout = self._laid_out()
        return f"<p><strong>{escape(self._title)}</strong>{facts}</p>{frame.to_html(**layout)}"

    def _facts(self) -> Mapping[str, Any]:
        return {}

    def _written_facts(self) -> dict[str, str]:
        return {name: text for name, value in self._facts().items() if (text := _written(value))}

    def _laid_out(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        """A single row is stood on end, so that it fits the screen."""
        frame = self.to_frame()
        if len(frame) == 1 and frame.index.name is None:
            return frame.map(_written).T, {"header": False}
        return frame, {"max_rows": _MOST_ROWS, "float_format": _written, "na_rep": ""}


def estimates_frame(rows: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """A row for each parameter, from its estimate and standard error."""
    frame = pd.DataFrame(rows, index=["estimate", "standard_error"], dtype=float).T
    return frame.rename_axis("parameter")


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(_written, value))
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:.6g}"
    return "" if value is None else str(value)

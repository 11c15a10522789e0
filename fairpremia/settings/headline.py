"""Which estimator gives the figure to quote."""

from typing import Any

from pydantic import Field, field_validator

from fairpremia.estimators import Estimator
from fairpremia.settings.section import Section


class HeadlineSettings(Section):
    estimators: tuple[Estimator, ...] = Field(
        default=(Estimator.ALL_RISK, Estimator.MCCULLOCH_1985, Estimator.DUAN_SIMONATO_2002),
        min_length=1,
    )
    """`fair_premia` takes each bank's figure from the first of these that prices it, or finds it
    insolvent."""

    @field_validator("estimators", mode="before")
    @classmethod
    def _split(cls, names: Any) -> Any:
        """Let ``--set`` take ``a,b`` and ``[a, b]``, as well as a TOML list."""
        if isinstance(names, str):
            return [name.strip() for name in names.strip("[]").split(",")]
        return names

"""How files are read."""

from datetime import date
from typing import Literal

from pydantic import Field

from fairpremia.settings.section import Section


class InputSettings(Section):
    date_order: Literal["mdy", "dmy"] | None = None
    """Settles dates such as 01/02/2020 where neither the column nor the vendor does."""

    quote_date: date | None = None
    """The date of quotes whose file and file name give none."""

    max_bad_share: float = Field(default=0.05, ge=0, le=1)
    """The share of a file's rows that may be quarantined before the run fails."""

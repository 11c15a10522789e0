"""What the report shows beside the results."""

from pydantic import Field

from fairpremia.settings.section import Section


class ReportSettings(Section):
    charged_bp: float | None = Field(default=None, gt=0, le=1e4)
    """The rate that every bank is taken to pay, in basis points of liabilities a year. If unset,
    it is the bank's own from the table assessments, or else the FDIC's lowest initial rate at
    the date."""

    top_rate_bp: float | None = Field(default=None, gt=0, le=1e4)
    """The most that any bank can be charged; the report counts the premia above it. If unset, it
    is the FDIC's highest initial rate at the date."""

    max_rows: int = Field(default=500_000, ge=1)
    """The page holds the latest dates that fit in this many rows, one for each bank and date.
    The date at which it opens is always there in full."""

"""What the report shows beside the results."""

from pydantic import Field

from fairpremia.settings.section import Section


class ReportSettings(Section):
    charged_bp: float = Field(default=5, gt=0, le=1e4)
    """The rate that banks are taken to pay, in basis points of liabilities a year. The default
    is the FDIC's lowest initial rate since 2023."""

    top_rate_bp: float = Field(default=42, gt=0, le=1e4)
    """The most that any bank can be charged; by default the FDIC's highest rate since 2023.
    It is shown only if it is above charged_bp."""

    max_rows: int = Field(default=400_000, ge=1)
    """The page holds the latest dates that fit in this many rows, one for each bank and date,
    for each family of estimators. The latest date priced is always there in full."""

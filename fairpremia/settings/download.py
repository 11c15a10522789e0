"""Where and how public data are fetched."""

from datetime import date
from typing import Annotated

from pydantic import Field, SecretStr

from fairpremia.settings.section import Section

_Address = Annotated[str, Field(pattern=r"^https?://[^\s/?#]+[^\s?#]*$")]


class DownloadSettings(Section):
    fedinvest_url: _Address = "https://www.treasurydirect.gov/GA-FI/FedInvest"
    """The base address of the Treasury's security prices."""

    fedinvest_from: date = Field(default=date(2021, 1, 1), ge=date(2008, 9, 2))
    """Month-end quotes are fetched from this date on."""

    fedinvest_recent_days: int = Field(default=7, ge=0, le=20_000)
    """Every trading day's quotes are fetched this many calendar days back; before, month-ends."""

    fred_url: _Address = "https://fred.stlouisfed.org/graph"
    """The base address of FRED's CSV files."""

    fed_url: _Address = "https://www.federalreserve.gov/data/yield-curve-tables"
    """The base address of the Federal Reserve's fitted curve."""

    fed_daily: bool = False
    """Keep the Fed's curve for every day since 1961, not only the month-ends that premia use."""

    fdic_url: _Address = "https://api.fdic.gov/banks"
    """The base address of the FDIC's BankFind API."""

    fdic_from: date = Field(default=date(2021, 12, 31), ge=date(1984, 1, 1))
    """Call reports are fetched for the quarter-ends from this date on."""

    fdic_revisit_quarters: int = Field(default=4, ge=0, le=400)
    """This many of the latest quarters are fetched again each time, to catch restatements."""

    fdic_page_size: int = Field(default=10_000, ge=1, le=10_000)
    """Records asked for in one request."""

    fdic_api_key: SecretStr | None = None
    """Optional. It is sent to the FDIC alone, and never shown or stored."""

    user_agent: str | None = Field(default=None, pattern=r"^[!-~]([ -~]*[!-~])?$")
    """The User-Agent header. By default the HTTP library's name, then fairpremia's."""

    timeout_seconds: float = Field(default=30, gt=0, le=3600)
    """How long a server may stay silent. One whole reply may take ten times as long."""

    retries: int = Field(default=4, ge=0, le=10)
    """Further attempts after a time-out, a busy server, an error page or a reply cut short."""

    give_up_seconds: float = Field(default=60, ge=0, le=86_400)
    """A source is not tried again once its failures in a row have cost this long, with waits."""

    pause_seconds: float = Field(default=1, ge=0, le=600)
    """The pause between requests to one source. It doubles with each retry."""

"""The estimators, each declared once.

Runs, ``--only``, help, the summary, the report and the generated docs follow from ``Estimator``.
A declaration names its settings, tables and steps by address, as ``module:NAME``, so that a command
can list the estimators without importing their mathematics.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import Any, Self


class Family(Enum):
    """Estimators that read the same inputs, and so price the same banks."""

    HOLDINGS = (
        "By their holdings",
        "Interest-rate risk alone, from each bank's capital and the maturities that it reports.",
    )
    MARKET = (
        "By their share prices",
        "Every risk that the stock market sees, credit risk included. Listed banks only.",
    )
    CALL_REPORTS = (
        "By their call reports",
        "Credit, rates and runs together. This project's own estimator, and not from a paper.",
    )

    def __init__(self, title: str, scope: str) -> None:
        self.key = self.name.lower()
        self.title = title
        self.scope = scope

    @property
    def estimators(self) -> tuple["Estimator", ...]:
        return tuple(estimator for estimator in Estimator if estimator.family is self)


@dataclass(frozen=True, kw_only=True)
class Declaration:
    name: str
    """As in ``premia.estimator`` and ``--only``."""
    label: str
    colour: str
    family: Family
    needs: str
    """The inputs that it prices from, in words."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """The name of each section of settings -> the address of its class."""
    tables: tuple[str, ...] = ()
    """Addresses of tuples of the result tables that it adds."""
    steps: tuple[str, ...]
    pricer: str = ""
    """Where a step serves several estimators: the function that it calls for this one."""


_STEPS = "fairpremia.tasks.steps"
_HOLDINGS_STEP = f"{_STEPS}.portfolios.holdings:STEP"
_MARKET_SETTINGS = {"market": "fairpremia.settings.market:MarketSettings"}
_MARKET_TABLES = "fairpremia.tables.market:TABLES"
_MARKET_STEPS = tuple(
    f"{_STEPS}.market.{step}:STEP" for step in ("short_rate", "banks", "exposure", "summaries")
)


class Estimator(StrEnum):
    """Each member is its name as a string, and carries its declaration."""

    MCCULLOCH_1981 = Declaration(
        name="mcculloch_1981",
        label="McCulloch 1981",
        colour="#174a7c",
        family=Family.HOLDINGS,
        needs="balance sheets with holdings, and three years of month-end curves",
        settings={"mcculloch_1981": "fairpremia.settings.mcculloch:McCulloch1981Settings"},
        tables=("fairpremia.tables.mcculloch:TABLES_1981",),
        steps=(f"{_STEPS}.mcculloch1981:STEP", _HOLDINGS_STEP),
        pricer=f"{_STEPS}.portfolios.pricers:mcculloch_1981",
    )
    MCCULLOCH_1985 = Declaration(
        name="mcculloch_1985",
        label="McCulloch 1985",
        colour="#1d8f86",
        family=Family.HOLDINGS,
        needs="balance sheets with holdings, and six years of month-end curves",
        settings={"mcculloch_1985": "fairpremia.settings.mcculloch:McCulloch1985Settings"},
        tables=("fairpremia.tables.mcculloch:TABLES_1985",),
        steps=(f"{_STEPS}.mcculloch1985:STEP", _HOLDINGS_STEP),
        pricer=f"{_STEPS}.portfolios.pricers:mcculloch_1985",
    )
    LANE_GOLEN_1981 = Declaration(
        name="lane_golen_1981",
        label="Lane-Golen",
        colour="#c07a12",
        family=Family.HOLDINGS,
        needs="balance sheets with holdings, and five years of month-end curves",
        settings={"lane_golen": "fairpremia.settings.portfolios:LaneGolenSettings"},
        tables=("fairpremia.tables.portfolios:LANE_GOLEN_TABLES",),
        steps=(f"{_STEPS}.portfolios.lane_golen:STEP", _HOLDINGS_STEP),
        pricer=f"{_STEPS}.portfolios.pricers:lane_golen",
    )
    RONN_VERMA_1986 = Declaration(
        name="ronn_verma_1986",
        label="Ronn-Verma",
        colour="#174a7c",
        family=Family.MARKET,
        needs="balance sheets, and a quarter of daily share prices",
        settings=_MARKET_SETTINGS | {"ronn_verma": "fairpremia.settings.market:RonnVermaSettings"},
        tables=(_MARKET_TABLES,),
        steps=_MARKET_STEPS,
        pricer=f"{_STEPS}.market.equations:ronn_verma",
    )
    DMS_1995 = Declaration(
        name="dms_1995",
        label="Duan-Moreau-Sealey",
        colour="#1d8f86",
        family=Family.MARKET,
        needs="balance sheets, and a year of daily share prices and bill rates",
        settings=_MARKET_SETTINGS | {"dms": "fairpremia.settings.market:DmsSettings"},
        tables=(_MARKET_TABLES,),
        steps=_MARKET_STEPS,
        pricer=f"{_STEPS}.market.equations:dms",
    )
    DUAN_SIMONATO_2002 = Declaration(
        name="duan_simonato_2002",
        label="Duan-Simonato",
        colour="#c07a12",
        family=Family.MARKET,
        needs="balance sheets, and a year of daily share prices and bill rates",
        settings=_MARKET_SETTINGS
        | {"duan_simonato": "fairpremia.settings.market:DuanSimonatoSettings"},
        tables=(_MARKET_TABLES,),
        steps=_MARKET_STEPS,
        pricer=f"{_STEPS}.market.maximum_likelihood:duan_simonato",
    )
    ALL_RISK = Declaration(
        name="all_risk",
        label="All risks",
        colour="#7a3b8f",
        family=Family.CALL_REPORTS,
        needs="one quarter's call reports, and ten years of month-end curves",
        settings={
            "all_risk": "fairpremia.settings.all_risk:AllRiskSettings",
            "fund": "fairpremia.settings.all_risk:FundSettings",
        },
        tables=("fairpremia.tables.all_risk:TABLES",),
        steps=(f"{_STEPS}.mcculloch1985:STEP", f"{_STEPS}.all_risk:STEP"),
    )

    # Any, since a type checker takes this for the signature of the lookup Estimator("dms_1995").
    def __new__(cls, declaration: Any) -> Self:
        member = str.__new__(cls, declaration.name)
        member._value_ = declaration.name
        return member

    def __init__(self, declaration: Any) -> None:
        self.declaration: Declaration = declaration
        self.label = self.declaration.label
        self.colour = self.declaration.colour
        self.family = self.declaration.family
        self.needs = self.declaration.needs

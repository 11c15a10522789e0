"""Lane and Golen's simulation, and how a balance sheet becomes a portfolio."""

from fairpremia.settings.section import Section


class LaneGolenSettings(Section):
    pass


class HoldingsSettings(Section):
    pass


class CapitalSettings(Section):
    pass

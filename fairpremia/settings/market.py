"""The estimators that work from stock prices."""

from fairpremia.settings.section import Section


class MarketSettings(Section):
    pass


class RonnVermaSettings(Section):
    pass


class DmsSettings(Section):
    pass


class DuanSimonatoSettings(Section):
    pass

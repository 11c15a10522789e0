"""How the discount function is fitted."""

from fairpremia.settings.section import Section


class CurveSettings(Section):
    pass

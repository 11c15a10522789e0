"""McCulloch's two estimators."""

from fairpremia.settings.section import Section


class McCulloch1981Settings(Section):
    pass


class McCulloch1985Settings(Section):
    pass

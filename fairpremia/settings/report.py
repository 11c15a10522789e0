"""What the report shows beside the results."""

from fairpremia.settings.section import Section


class ReportSettings(Section):
    pass

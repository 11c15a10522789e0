"""Where and how public data are fetched."""

from fairpremia.settings.section import Section


class DownloadSettings(Section):
    pass

"""Which balance sheet a date is priced on."""

from typing import Literal

from fairpremia.settings.section import Section


class BalanceSheetSettings(Section):
    timing: Literal["dated", "published"] = "dated"
    """`dated` takes the balance sheet of the as-of date, as the papers do; `published` takes
    the last one made public by then."""

    publication_lag_days: int = 45
    """Days after its date at which a balance sheet counts as public, where its file is silent."""

"""What each bank's deposit insurance is worth once interest-rate risk is priced.

``connect(home)`` reads a home's results, and ``fairpremia.models`` has the mathematics.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from fairpremia.version import __version__

if TYPE_CHECKING:
    from fairpremia.answers.connecting import Warehouse

__all__ = ["__version__", "connect"]


def connect(home: str | Path | None = None) -> "Warehouse":
    """Read the results in ``home``: by default ``$FAIRPREMIA_HOME``, or ``./fairpremia-home``.

    The object has ``table(name)``, ``sql(query)``, ``bank(query)`` and ``stress(shock_bp)``.

    Raises
    ------
    WarehouseError
        If there is no warehouse there, or this release cannot read it.
    """
    from fairpremia.answers.connecting import Warehouse

    return Warehouse(home)

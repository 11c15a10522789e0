"""How banks are ordered by risk, and how they are grouped by size."""

SIZE_CLASSES = ("small", "medium", "large")
SMALL_BELOW, LARGE_ABOVE = 10e9, 100e9
"""Book assets. A bank exactly at either limit is medium."""


def rank_order(
    insolvent: str = "status = 'insolvent'",
    shortfall: str = "shortfall_ratio",
    premium: str = "premium_bp",
) -> str:
    """The terms of an ORDER BY: the insolvent by their shortfall, then the highest premium.

    Each argument is an SQL expression; the defaults are those of ``premia``.
    """
    return ", ".join(f"({term}) DESC NULLS LAST" for term in (insolvent, shortfall, premium))


def size_class_sql(total_assets: str = "total_assets") -> str:
    """An SQL expression for the size class, which is null where the assets are."""
    small, medium, large = SIZE_CLASSES
    return f"""
        CASE WHEN {total_assets} < {SMALL_BELOW} THEN '{small}'
             WHEN {total_assets} <= {LARGE_ABOVE} THEN '{medium}'
             WHEN {total_assets} > {LARGE_ABOVE} THEN '{large}' END
    """

"""Many checks in few rows: a count for each paper, and the differences by cause."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fairpremia.replication.checks import Check

TALLY_COLUMNS = ("paper", "reproduced", "arithmetic_only", "differs", "not_checkable")


def tally(checks: Sequence[Check]) -> Iterator[tuple[str | int, ...]]:
    """A row for each paper, and one for all. Agreement in arithmetic is counted apart."""
    papers = dict.fromkeys(check.paper for check in checks)
    groups = {paper: [check for check in checks if check.paper == paper] for paper in papers}
    for label, own in (groups | {"all": list(checks)}).items():
        counts = Counter(
            "arithmetic_only" if one.is_arithmetic and one.verdict == "reproduced" else one.verdict
            for one in own
        )
        yield label, *(counts[column] for column in TALLY_COLUMNS[1:])


def differences(checks: Sequence[Check]) -> Iterator[str]:
    """Two lines for each table and known cause, and for each surprise. Surprises come first."""
    groups: dict[tuple[str, ...], list[Check]] = defaultdict(list)
    for check in sorted(checks, key=lambda check: not check.is_surprise):
        if check.verdict == "differs":
            groups[check.paper, check.table, check.reason or check.item].append(check)
    for group in groups.values():
        worst = max(group, key=lambda check: abs((check.ours or 0) - check.printed))
        count = f"{len(group)} figures; the furthest is " if len(group) > 1 else ""
        yield (
            f"{worst.paper}, {worst.table}: {count}{worst.item}: "
            f"{worst.ours:.6g} for {worst.printed:g}\n    {worst.reason or 'NO RECORDED CAUSE'}"
        )

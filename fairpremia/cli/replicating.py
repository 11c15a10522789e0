"""``replicate``."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path

import click

from fairpremia.cli.options import PATH, Format, format_option, home_option, set_option
from fairpremia.cli.output import print_rows, say
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home


@click.command(short_help="Recompute the five papers' tables and figures.")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@click.option("--paper", "papers", multiple=True, metavar="NAME", help="Only this; repeatable.")
@click.option("--figures", type=PATH, metavar="DIR", help="Where to draw.  [default: HOME/figures]")
@click.option("--full-size", is_flag=True, help="Run the Monte Carlo studies at the papers' size.")
@home_option
@set_option
@format_option
def replicate(
    paths: Sequence[Path],
    papers: Sequence[str],
    figures: Path | None,
    full_size: bool,
    home: Path | None,
    overrides: Sequence[str],
    output_format: Format,
) -> None:
    """Recompute the five papers' tables, one row a printed figure, and redraw their figures.

    Given the McCulloch-Kwon yields and FRED's DTB3, it estimates again too. It exits with 1 only
    on a difference that the methods pages do not record.
    """
    from fairpremia.replication.checks import Check
    from fairpremia.replication.papers import PAPERS, check_papers, draw_figures
    from fairpremia.settings.loading import load_settings
    from fairpremia.tasks.evidence import read_evidence

    chosen = list(dict.fromkeys(papers or PAPERS))
    for name in set(chosen) - PAPERS.keys():
        raise UsageError(f"There is no paper {name}. They are {', '.join(PAPERS)}.")
    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides)
    evidence = read_evidence(paths, settings.input, full_size)

    checks = list(check_papers(chosen, evidence))
    print_rows([field.name for field in fields(Check)], map(astuple, checks), output_format)
    folder = figures or place.root / "figures"
    if drawn := draw_figures(chosen, evidence, folder):
        say(f"\nThe papers' figures are redrawn in {folder} ({len(drawn)} files).")
    for paper in dict.fromkeys(check.paper for check in checks):
        say(_tally(paper, [check.verdict for check in checks if check.paper == paper]))
    say(_tally("In all", [check.verdict for check in checks]))
    if surprises := [check for check in checks if check.is_surprise]:
        first = surprises[0]
        raise FairpremiaError(
            f"{len(surprises)} of the differences have no recorded cause. The first is "
            f"{first.paper}, {first.table}, {first.item}: {first.ours:.6g} for {first.printed:g}."
        )


def _tally(label: str, verdicts: list[str]) -> str:
    n = Counter(verdicts)
    return (
        f"{label}: {n['reproduced']:,} reproduced, {n['differs']:,} differ, "
        f"{n['not_checkable']:,} cannot be checked"
    )

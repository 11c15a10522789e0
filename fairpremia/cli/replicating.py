"""``replicate``."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

import click

from fairpremia.cli.options import PATH, Format, format_option, home_option, set_option
from fairpremia.cli.output import print_rows, say
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home

_TALLY = "{}: {:,} reproduced, {:,} agree in arithmetic only, {:,} differ, {:,} cannot be checked"
_ARITHMETIC = "arithmetic_only: these agree too, but lean on the paper's own printed results."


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
    """Recompute the five papers' tables, and redraw their figures.

    It prints a count for each paper and the differences; CSV and JSON have one row for each
    printed figure. Given the McCulloch-Kwon yields and FRED's DTB3, it estimates again too. It
    exits with 1 only on a difference of a kind or size that the methods pages do not record.
    """
    from fairpremia.replication.checks import COLUMNS
    from fairpremia.replication.overview import TALLY_COLUMNS, differences, tally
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
    if output_format is Format.TABLE:
        print_rows(TALLY_COLUMNS, tally(checks), output_format)
        say(_ARITHMETIC, as_result=True)
        if found := list(differences(checks)):
            say("\n".join(["\nThe differences", *found]), as_result=True)
        say("\n--format csv lists every figure, and why some cannot be checked.")
    else:
        print_rows(COLUMNS, map(attrgetter(*COLUMNS), checks), output_format)
        for paper, *counts in tally(checks):
            say(_TALLY.format(paper, *counts))
    folder = figures or place.root / "figures"
    if drawn := draw_figures(chosen, evidence, folder):
        say(f"\nThe papers' figures are redrawn in {folder} ({len(drawn)} files).")
    if surprises := [check for check in checks if check.is_surprise]:
        first = surprises[0]
        raise FairpremiaError(
            f"{len(surprises)} of the differences are not on record. The first is "
            f"{first.paper}, {first.table}, {first.item}: {first.ours:.6g} for {first.printed:g}."
        )

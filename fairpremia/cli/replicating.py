"""``replicate``."""

from collections import Counter
from dataclasses import astuple, fields
from pathlib import Path
from typing import Annotated

import typer

from fairpremia.cli.options import Format, FormatOption, HomeOption, SetOption
from fairpremia.cli.output import print_rows, say
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home


def replicate(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="The McCulloch-Kwon yields and FRED's DTB3, to re-estimate from.",
        ),
    ] = None,
    papers: Annotated[
        list[str] | None,
        typer.Option("--paper", metavar="NAME", help="Check only this paper; repeatable."),
    ] = None,
    figures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to draw the figures.  [default: HOME/figures]"),
    ] = None,
    full_size: Annotated[
        bool, typer.Option("--full-size", help="Run the Monte Carlo studies at the papers' size.")
    ] = False,
    home: HomeOption = None,
    overrides: SetOption = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Recompute the five papers' tables, one row a printed figure, and redraw their figures.

    Exits with 1 only on a difference that the methods pages do not record.
    """
    from fairpremia.replication.checks import Check
    from fairpremia.replication.papers import PAPERS, check_papers, draw_figures
    from fairpremia.settings.loading import load_settings
    from fairpremia.tasks.evidence import read_evidence

    chosen = list(dict.fromkeys(papers or PAPERS))
    for name in set(chosen) - PAPERS.keys():
        raise UsageError(f"There is no paper {name}. They are {', '.join(PAPERS)}.")
    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides or ())
    evidence = read_evidence(paths or (), settings.input, full_size)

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

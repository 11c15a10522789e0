"""``calibrate``."""

from dataclasses import astuple
from pathlib import Path

import click

from fairpremia.cli.options import PATH, Format, format_option, home_option
from fairpremia.cli.output import print_rows, say, say_wrapped
from fairpremia.errors import EstimationError, FairpremiaError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs
from fairpremia.whole_files import replacing


@click.command(short_help="Fit all_risk's coefficients to your own banks and failures.")
@click.option(
    "--out",
    type=PATH,
    metavar="FILE",
    help="Also write the table to this CSV file, for the setting all_risk.calibration to name.",
)
@home_option
@format_option
def calibrate(out: Path | None, home: Path | None, output_format: Format) -> None:
    """Fit all_risk's table of coefficients to the home's December reports and failures.

    Each year's row uses no failure later than that year. The failures need their cost and assets.
    Nothing in the home changes until a run names the file in all_risk.calibration.
    """
    from fairpremia.models.all_risk import calibration, credit
    from fairpremia.warehouse.calibrating import failure_costs, last_whole_year, year_end_reports

    with open_published(Home.at(home)) as connection:
        reports, costs = year_end_reports(connection), failure_costs(connection)
        last_year, simulated = last_whole_year(connection), has_simulated_inputs(connection)
        last_failure = scalar(connection, "SELECT max(closing_date) FROM bank_failures")
    try:
        table = calibration.calibrate(reports, costs, last_year)
    except EstimationError as error:
        raise EstimationError(
            f"Cannot calibrate: {error}. The home has {len(reports.year):,} December reports with "
            "all the fields that all_risk needs. Load more years of reports, and the failures with "
            "their cost and assets; or keep the shipped table."
        ) from None
    if out:
        _write(out, table.to_csv())

    print_rows(credit.COLUMNS, map(astuple, table.rows), output_format)
    latest = table.rows[-1]
    say_wrapped(
        f"The row for {latest.year} rests on {(reports.year < latest.year).sum():,} December "
        f"reports and {latest.n_failures:,} failures. The list of failures ends on {last_failure}, "
        "and any since count as survivors."
    )
    for row in table.rows[::-1]:
        if sizes := calibration.sizes_without_costs(costs, row.year):
            say_wrapped(
                f"To {row.year}, no failure with assets of {' or of '.join(sizes)} has a cost, so "
                "that loss rate is taken from the nearest size."
            )
            break
    if simulated:
        say(SIMULATED_NOTICE)
    if out:
        say(f"Wrote {out}. Use it with: fairpremia run --set all_risk.calibration={out}")
    else:
        say("Nothing was written. Add --out FILE to keep the table.")


def _write(out: Path, text: str) -> None:
    try:
        with replacing(out) as unfinished:
            unfinished.write_bytes(text.encode())
    except OSError as error:
        raise FairpremiaError(f"Cannot write {out}: {error.strerror}.") from None

"""``bank``."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path

import click

from fairpremia.answers.finding import MOST_LISTED, KnownBank, WhichBankError, find_bank
from fairpremia.answers.selection import read_month
from fairpremia.answers.wording import amount, counted, currency_of, table_lines
from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_json, print_rows, say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published

_OTHERS_NAMED = 3


@click.command(short_help="Show one bank: its fair premium, why, its peers and its history.")
@click.argument("words", nargs=-1, required=True, metavar="QUERY")
@click.option("--as-of", metavar="DATE", help="2022-12-31 or 2022Q4.  [default: the bank's latest]")
@home_option
@format_option
def bank(words: Sequence[str], as_of: str | None, home: Path | None, output_format: Format) -> None:
    """Show one bank, found by its name, certificate, RSSD number, ticker or bank_id.

    If several banks fit equally well, they are listed instead and the exit status is 2.

    \b
      fairpremia bank silicon valley --as-of 2022-12-31
      fairpremia bank "First State Bank, TX"
      fairpremia bank 3511 --format json
    """
    month = read_month(as_of)
    with open_published(Home.at(home)) as connection:
        try:
            found, others = find_bank(connection, " ".join(words), month)
        except WhichBankError as error:
            _print_candidates(error.candidates, output_format)
            raise UsageError(error.problem) from None
        from fairpremia.answers.bank import profile

        answer = profile(connection, found, month)

    if output_format is Format.TABLE:
        say(answer.summary(), as_result=True)
    elif output_format is Format.JSON:
        print_json([answer.to_dict()])
    else:
        row = answer.to_frame().astype(object)
        print_rows(list(row), row.where(row.notna(), None).to_numpy().tolist(), output_format)
    if others:
        say(f"\nThe name also fits {counted(len(others), 'other')}, less closely:")
        say("\n".join(f"  {other}" for other in others[:_OTHERS_NAMED]))


def _print_candidates(banks: Sequence[KnownBank], output_format: Format) -> None:
    if output_format is not Format.TABLE:
        print_rows([field.name for field in fields(KnownBank)], map(astuple, banks), output_format)
        return
    rows = [
        [
            each.bank_name or "",
            each.state or "",
            amount(each.total_assets, currency_of(each.bank_id)),
            each.bank_id,
            each.cert or "",
            each.ticker or "",
            str(each.last_date),
        ]
        for each in banks[:MOST_LISTED]
    ]
    header = ["bank", "state", "assets", "bank_id", "certificate", "ticker", "last report"]
    say("\n".join(table_lines(header, rows, "<<><><<")), as_result=True)
    if n_more := len(banks) - len(rows):
        say(f"... and {n_more:,} more, which --format csv lists.")

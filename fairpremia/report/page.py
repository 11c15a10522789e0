"""Write the report: one HTML file that needs nothing else."""

from datetime import date
from pathlib import Path

from fairpremia.answers.selection import show_version, stored_settings
from fairpremia.answers.standing import papers_notice
from fairpremia.answers.wording import currency_of
from fairpremia.errors import FairpremiaError
from fairpremia.report import embedding
from fairpremia.report.cache import PartCache
from fairpremia.report.charts import estimator_colours
from fairpremia.report.curve import latest_curve, latest_fit
from fairpremia.report.parts import BankParts
from fairpremia.report.provenance import current_provenance
from fairpremia.report.quality import data_quality
from fairpremia.report.rendering import render
from fairpremia.report.trade_off import capital_and_maturity
from fairpremia.report.volatility import rate_volatility
from fairpremia.settings.report import ReportSettings
from fairpremia.warehouse.health import input_ages, stale_warning, surprises
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import model_banks
from fairpremia.warehouse.reading import Connection, open_published, resolve_version, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs
from fairpremia.whole_files import replacing

_STYLES = ("report.css", "charts.css", "bank.css")
_HAS_BANKS = "SELECT EXISTS (FROM fair_premia)"
_BEGUN = "SELECT min(created_at) FROM versions"
"""It tells one warehouse from another in the same home."""


def write_report(
    home: Home,
    out: Path,
    settings: ReportSettings,
    version: int | None = None,
    as_of: date | None = None,
) -> None:
    """Show a version at ``out``, which is replaced whole or not at all.

    By default that is the current version, opening at its latest date. Only its parts are kept.
    """
    with open_published(home) as connection:
        current = resolve_version(connection, None)
        shown = show_version(connection, version)
        currency = _currency(connection)
        is_usual = shown == current and as_of is None
        cache = PartCache(
            connection,
            home.root / ".report" if is_usual and scalar(connection, _HAS_BANKS) else None,
            repr((settings, stored_settings(connection), currency, scalar(connection, _BEGUN))),
        )
        parts = BankParts(connection, settings, as_of, currency).all(cache)
        page = _render(connection, settings, parts, currency, current)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as unfinished:
            unfinished.write_bytes(page.encode())
    except OSError as error:
        raise FairpremiaError(
            f"Cannot write the report to {out}: {error.strerror}. "
            "`fairpremia report --out FILE` writes it elsewhere."
        ) from None


def _render(
    connection: Connection,
    settings: ReportSettings,
    parts: dict[str, str],
    currency: str,
    current_version: int,
) -> str:
    today, shown = date.today(), resolve_version(connection, None)
    ages = input_ages(connection, today)
    outdated = shown < current_version and (
        f"This is version {shown}. The warehouse has since published version {current_version}."
    )
    warnings = [outdated, *surprises(connection, shown), stale_warning(connection, ages)]
    script = embedding.bundle("main.js")
    style = "".join(map(embedding.static_text, _STYLES)) + estimator_colours()
    return render(
        "page.html",
        simulated_notice=SIMULATED_NOTICE if has_simulated_inputs(connection) else None,
        papers_notice=papers_notice(connection),
        warnings=list(filter(None, warnings)),
        ages=ages,
        today=today,
        currency=currency,
        parts=parts,
        model_banks=None if parts["banks"] else next(model_banks(connection), None),
        curve=latest_curve(connection),
        fit=latest_fit(connection),
        volatility=rate_volatility(connection),
        trade_off=capital_and_maturity(connection, settings.charged_bp),
        quality=data_quality(connection),
        provenance=current_provenance(connection),
        script=script,
        style=style,
        security_policy=embedding.security_policy(script, style),
    )


def _currency(connection: Connection) -> str:
    """The sign of the currency, if every bank's is known."""
    table = "premia" if papers_notice(connection) else "banks"
    bank_ids = scalar(connection, f"SELECT list(DISTINCT bank_id) FROM {table}") or [""]
    return min(map(currency_of, bank_ids))

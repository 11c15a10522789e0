"""Write the report: one HTML file that needs nothing else."""

from pathlib import Path, PureWindowsPath

import jinja2

from fairpremia.errors import FairpremiaError
from fairpremia.report import embedding, wording
from fairpremia.report.banks import read_panel
from fairpremia.report.curve import latest_curve, latest_fit
from fairpremia.report.exposure import insurer_exposure
from fairpremia.report.provenance import current_provenance
from fairpremia.report.quality import data_quality
from fairpremia.report.trade_off import capital_and_maturity
from fairpremia.report.volatility import rate_volatility
from fairpremia.settings.report import ReportSettings
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import model_banks
from fairpremia.warehouse.reading import Connection, open_published
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs
from fairpremia.whole_files import replacing


def write_report(home: Home, out: Path, settings: ReportSettings) -> None:
    """Show the current version at ``out``, which is replaced whole or not at all."""
    with open_published(home) as connection:
        page = _render(connection, settings)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as unfinished:
            unfinished.write_bytes(page.encode())
    except OSError as error:
        raise FairpremiaError(
            f"Cannot write the report to {out}: {error.strerror}. "
            "`fairpremia report --out FILE` writes it elsewhere."
        ) from None


def _render(connection: Connection, settings: ReportSettings) -> str:
    rates = {"charged_bp": settings.charged_bp or 5, "top_rate_bp": settings.top_rate_bp or 42}
    settings = settings.model_copy(update=rates)
    found = (read_panel(connection, family, settings.max_rows) for family in wording.FAMILIES)
    panels = [panel for panel in found if panel]
    top_bp = settings.top_rate_bp if settings.top_rate_bp > settings.charged_bp else None
    script, style = embedding.bundle("main.js"), embedding.static_text("report.css")
    return _template().render(
        simulated_notice=SIMULATED_NOTICE if has_simulated_inputs(connection) else None,
        rates={"charged": settings.charged_bp, "top": top_bp},
        panels=panels,
        model_banks=next(model_banks(connection), None),
        curve=latest_curve(connection),
        fit=latest_fit(connection),
        volatility=rate_volatility(connection),
        trade_off=capital_and_maturity(connection, settings.charged_bp),
        exposure=insurer_exposure(connection, settings.charged_bp),
        quality=data_quality(connection),
        provenance=current_provenance(connection),
        script=script,
        style=style,
        security_policy=embedding.security_policy(script, style),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fairpremia.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": wording.amount,
        "counted": wording.counted,
        "estimator_name": lambda key: wording.ESTIMATOR_NAMES.get(key, key),
        # The page is passed around, and a file's folders are no business of its readers.
        "file_name": lambda path: PureWindowsPath(path).name,
        "long_date": wording.long_date,
        "number": wording.number,
        "pack": embedding.pack,
        "pack_json": embedding.pack_json,
        "percent": wording.percent,
    }
    return environment.get_template("page.html")

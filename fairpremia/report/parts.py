"""The parts of the page that the banks' reports feed, each with the tables that it reads."""

from dataclasses import dataclass
from datetime import date

from fairpremia.report.back_test import read_back_test
from fairpremia.report.cache import PartCache
from fairpremia.report.details import read_details
from fairpremia.report.exposure import insurer_exposure
from fairpremia.report.fund import read_fund
from fairpremia.report.history import read_history
from fairpremia.report.quality import read_outcomes
from fairpremia.report.rendering import render
from fairpremia.settings.report import ReportSettings
from fairpremia.warehouse.reading import Connection

# A result's unit covers the curves and fits that it was priced on, so those need no naming.
_RESULTS = ("premia", "fair_premia", "banks", "all_risk_parts", "bank_risk")
_REPORTS = ("balance_sheets", "holdings", "bank_failures")


@dataclass(frozen=True)
class BankParts:
    """Each method gives HTML, which is empty where the version has nothing to show."""

    connection: Connection
    settings: ReportSettings
    as_of: date | None
    currency: str

    def all(self, cache: PartCache) -> dict[str, str]:
        parts = {
            "banks": (self._banks, (*_RESULTS, "structural_fits", *_REPORTS)),
            "fund": (self._fund, ("fund_risk", "fair_premia", "bank_failures")),
            "back_test": (self._back_test, (*_RESULTS, *_REPORTS)),
            "exposure": (self._exposure, ("premia", "insurer_exposure")),
            "outcomes": (self._outcomes, ("premia",)),
        }
        return {name: cache.part(name, reads, make) for name, (make, reads) in parts.items()}

    def _banks(self) -> str:
        history = read_history(self.connection, self.settings, self.as_of, self.currency)
        if history is None:
            return ""
        details = read_details(self.connection, history)
        return render("bank_data.html", history=(history.about, history.columns), details=details)

    def _fund(self) -> str:
        fund = read_fund(self.connection, self.settings, self.currency)
        return render("fund.html", fund=fund) if fund else ""

    def _back_test(self) -> str:
        back_test = read_back_test(self.connection)
        return render("back_test.html", back_test=back_test) if back_test else ""

    def _exposure(self) -> str:
        exposure = insurer_exposure(self.connection, self.currency)
        return (
            render("exposure.html", exposure=exposure, currency=self.currency) if exposure else ""
        )

    def _outcomes(self) -> str:
        return render("outcomes.html", outcomes=read_outcomes(self.connection))

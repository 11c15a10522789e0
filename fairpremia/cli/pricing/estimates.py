"""The estimates that the user chose: the warehouse's or the papers', perhaps updated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from fairpremia.answers.selection import read_month, version_settings
from fairpremia.cli.pricing.question import Question
from fairpremia.errors import EstimationError, UsageError, WarehouseError
from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.mcculloch.estimates import AchEstimates, Estimates, ScaleEstimates
from fairpremia.models.mcculloch.printed import SCENARIOS, printed_1981, printed_1985
from fairpremia.models.mcculloch.returns import MONTH
from fairpremia.models.portfolios.what_if import BankAch, BankScales, Window, with_mortgages
from fairpremia.settings import Settings
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.curves import month_end_points
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.marking import mortgage_terms
from fairpremia.warehouse.reading import open_published

_DATES = "SELECT as_of FROM stable_scales UNION SELECT as_of FROM ach_fits ORDER BY 1"
_CURVES = month_end_points("curve_date BETWEEN $1 AND last_day($2)")
_SCENARIO = """
    SELECT DISTINCT maturity_years, weight FROM ach_scenarios
    WHERE as_of = ? AND scenario = ? ORDER BY 1
"""


@dataclass(frozen=True)
class Choice:
    home: Home
    estimator: Estimator | None
    printed: bool
    as_of: date | None
    alpha: float | None
    scenario: str | None
    update_to: date | None
    returns: Sequence[float]
    weight: float | None
    real_bank: bool
    """Price by the rules of a run, which differ a little from the papers' what-ifs."""

    def estimators(self, question: Question) -> list[Estimator]:
        """Both, unless an option names one or has a meaning in only one."""
        only_1981 = _given(alpha=self.alpha, independent=question.independent or None)
        only_1985 = _given(scenario=self.scenario, update_to=self.update_to, weight=self.weight)
        only_1985 += ["--return"] if self.returns else []
        self._check(question, only_1985)
        flags = {Estimator.MCCULLOCH_1981: only_1981, Estimator.MCCULLOCH_1985: only_1985}
        if self.estimator:
            flags[self.estimator].append(f"--estimator {self.estimator}")
        if all(flags.values()):
            clash = " and ".join(f"{given[0]} is for {name}" for name, given in flags.items())
            raise UsageError(f"{clash}. Drop one of them.")
        return [name for name, given in flags.items() if given] or list(flags)

    def estimates(self, estimator: Estimator, question: Question) -> Estimates:
        if estimator is Estimator.MCCULLOCH_1981:
            scales = self._scales(question)
            return scales if self.alpha is None else replace(scales, alpha=self.alpha)
        ach = printed_1985(self.scenario or "most_recent") if self.printed else self._stored_ach()
        if self.update_to:
            ach = self._updated(ach, self.update_to)
        years = abs(ach.duration_gap_years(question.portfolio)) + MONTH
        if self.returns:
            ach = ach.with_returns(years, self.returns)
        return ach if self.weight is None else ach.with_weight(years, self.weight)

    def _check(self, question: Question, volatility_flags: list[str]) -> None:
        if self.printed and self.as_of:
            raise UsageError(
                "--as-of chooses among the warehouse's dates, so drop it or --printed."
            )
        if self.scenario not in (None, *SCENARIOS):
            raise UsageError(f"There is no scenario {self.scenario!r}. Use {', '.join(SCENARIOS)}.")
        if len(volatility_flags) > 1 and volatility_flags != ["--update-to", "--return"]:
            raise UsageError(f"{' and '.join(volatility_flags)} each set the volatility. Give one.")
        if question.stretched is not None and (self.returns or self.weight is not None):
            raise UsageError(
                "--return and --weight describe one duration, which is unknown while a maturity "
                "is max. Use --update-to or --scenario."
            )

    def _scales(self, question: Question) -> ScaleEstimates:
        if self.printed:
            return printed_1981()
        scales = ScaleEstimates.from_frame(self._stored("stable_scales"))
        if self.real_bank:
            return BankScales(**vars(scales), window=self._window(scales.as_of))
        if any(asset.kind == "mortgage" for asset in question.portfolio.assets):
            return with_mortgages(scales, self._window(scales.as_of))
        return scales

    def _window(self, as_of: date) -> Window:
        settings = self._settings.mcculloch_1981
        first = np.datetime64(as_of, "M") - settings.window_months + 1
        return Window(self._history(first, as_of), self._mortgage, settings.min_months)

    @cached_property
    def _settings(self) -> Settings:
        with open_published(self.home) as connection:
            return version_settings(connection)

    @property
    def _mortgage(self) -> MortgageTerms:
        return mortgage_terms(self._settings.holdings)

    def _stored_ach(self) -> AchEstimates:
        rows = self._stored("ach_fits")
        as_of = rows["as_of"].iloc[0].date()
        # A month without curves has no fit either, and the rows say why.
        curves = self._history(np.datetime64(as_of, "M"), as_of).closing
        kind = BankAch if self.real_bank else AchEstimates
        ach = kind.from_frame(rows, curves[-1] if len(curves) else [])
        ach = replace(ach, mortgage=self._mortgage)
        if not self.scenario:
            return ach
        weights = self._query(_SCENARIO, as_of, self.scenario)["weight"].to_numpy()
        if not weights.size:
            raise EstimationError(f"There is no scenario {self.scenario} at {as_of}.")
        return replace(ach, weight=weights, weight_month=None)

    def _updated(self, ach: AchEstimates, last: date) -> AchEstimates:
        first, month = ach.month_to_update(), np.datetime64(last, "M")
        if month < first:
            raise UsageError(f"--update-to must be {first} or later for the fit of {ach.as_of}.")
        ach = ach.updated(self._history(first, last))
        if ach.month_to_update() <= month:
            raise EstimationError(f"The warehouse has no returns from {ach.weight_month} on.")
        return ach

    def _history(self, first: np.datetime64, last: date) -> CurveHistory:
        curves = self._query(_CURVES, (first - 1).item(), last)
        return join_sources(month_end_curves(curves))

    def _stored(self, table: str) -> pd.DataFrame:
        dates = self._query(_DATES)["as_of"].dt.date.tolist()
        if not dates:
            raise WarehouseError(
                "The warehouse has no McCulloch estimates. Run the pipeline on a history of "
                "curves, or add --printed to use the papers' own."
            )
        wanted = [day for day in dates if not self.as_of or f"{day:%Y%m}" == f"{self.as_of:%Y%m}"]
        if not wanted:
            month_end = read_month(f"{self.as_of:%Y-%m}")
            raise UsageError(
                f"The warehouse has no estimates for {self.as_of:%Y-%m}. Its latest dates are "
                f"{', '.join(map(str, dates[-4:]))}. To make them and leave these results alone, "
                f"use `fairpremia run --as-of {month_end} --scenario {month_end}`, and then ask "
                f"again with --home {self.home.scenario(str(month_end)).root}."
            )
        rows = self._query(f"SELECT * FROM {table} WHERE as_of = ?", wanted[-1])
        if rows.empty:
            raise EstimationError("The last run left this estimator out.")
        return rows

    def _query(self, sql: str, *parameters: object) -> pd.DataFrame:
        if not self.home.warehouse.exists():
            cure = "" if self.printed else " Add --printed to use the papers' estimates instead."
            raise WarehouseError(
                f"There is no warehouse in {self.home.root} yet; `fairpremia run PATH` or "
                f"`fairpremia demo` makes one.{cure}"
            )
        with open_published(self.home) as connection:
            return connection.execute(sql, parameters).df()


def _given(**options: object) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]

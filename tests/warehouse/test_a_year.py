"""A simulated year of scheduled mornings in one home ends as a clean run does."""

import random
import signal
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from fairpremia.tasks.withdrawal import withdrawal
from tests.conftest import Built
from tests.small_inputs import BANKS, write_csv, write_holdings, write_sheets, write_yields
from tests.warehouse.accidents import run_and_die_after, start

ESTIMATORS = {"only": ["mcculloch_1981", "mcculloch_1985"]}
CURVE = "curve_date,maturity_years,zero_rate_pct"
DAYS = [day.date() for day in pd.bdate_range("2022-01-03", "2022-12-30")]
REPORTS_ARRIVE = {
    "2022-03-31": "2022-05-16",
    "2022-06-30": "2022-08-15",
    "2022-09-30": "2022-11-15",
}
PLACES_TO_DIE = [
    "fairpremia.warehouse.loading.store_staged",
    "fairpremia.warehouse.versions.store_results",
    "fairpremia.expectations.audit.audit_results",
]


class Year:
    """An inbox that things happen to, beside a record of what is true."""

    def __init__(self, folder, seed):
        self.rng, self.built = random.Random(seed), Built(folder / "home")
        self.inbox = self.built.home.inbox
        self.history = write_yields(self.inbox / "history.csv", last="2021-12-31")
        levels = 5 + np.cumsum([self.rng.gauss(0, 0.04) for _ in DAYS])
        self.levels = dict(zip(DAYS, levels, strict=True))
        self.curves, self.reports, self.n_files = [], {}, 0
        self.report("2021-12-31")
        self.run()

    def run(self):
        request = make_request(self.built.home.root, **ESTIMATORS)
        return run_pipeline(replace(request, skip_bad_files=True))

    def morning(self, days, event):
        rows = [
            (day, years, round(self.levels[day] - np.exp(-years / 3), 4))
            for day in days
            for years in (0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30)
        ]
        self.curves += rows
        write_csv(self.inbox / "today.csv", CURVE, rows)
        for quarter, arrives in REPORTS_ARRIVE.items():
            if quarter not in self.reports and str(days[-1]) >= arrives:
                self.report(quarter)
        event(self)
        assert self.built.value("SELECT max(curve_date) FROM zero_yields") == days[-1]

    def report(self, quarter):
        self.reports[quarter] = dict(BANKS)
        write_sheets(self.inbox / f"sheets-{quarter}.csv", [quarter])
        write_holdings(self.inbox / f"holdings-{quarter}.csv", [quarter])

    def restate(self, capital):
        """A new file that gives one bank's latest report that much capital."""
        quarter, bank = max(self.reports), self.rng.choice(sorted(BANKS))
        name, assets, _, years = BANKS[bank]
        restated = {bank: (name, assets, assets - capital, years)}
        self.n_files += 1
        path = self.inbox / f"x-restated-{self.n_files:03}.csv"
        return write_sheets(path, [quarter], restated), quarter, restated

    def quiet(self):
        assert self.run().published

    def restatement(self):
        _, quarter, restated = self.restate(capital=self.rng.uniform(30, 60))
        self.reports[quarter] |= restated
        self.quiet()

    def wrong_restatement(self):
        path, _, _ = self.restate(capital=self.rng.uniform(1, 5))
        self.quiet()
        assert run_pipeline(withdrawal(self.built.home, [path.name])).published

    def bad_file(self):
        bad = write_csv(self.inbox / "bad.csv", "what,is,this", [(1, 2, 3)])
        (self.inbox / "README.md").write_text("The inbox.\n")
        (self.inbox / "next.csv.part").write_text("bank_id,da")
        outcome = self.run()
        assert outcome.published and ["bad.csv" in why for why in outcome.refusals] == [True]
        bad.unlink()

    def rejected_holding(self):
        quarter = max(self.reports)
        path = self.inbox / f"holdings-{quarter}.csv"
        right = path.read_text()
        padding = "".join(f"long,{quarter},par,{years},0\n" for years in range(8, 30))
        path.write_text(f"{right}{padding}long,{quarter},par,{self.rng.uniform(2, 6)},lots\n")
        self.quiet()
        statuses = "SELECT list(DISTINCT status) FROM premia WHERE bank_id = 'long' AND as_of = ?"
        assert self.built.value(statuses, [quarter]) == ["insufficient_data"]
        path.write_text(right)

        self.quiet()

    def kill(self):
        before = self.built.home.warehouse.read_bytes()
        place = self.rng.choice(PLACES_TO_DIE)
        process = start(run_and_die_after, place, self.built.home.root, self.inbox)
        process.join()
        assert process.exitcode == -signal.SIGKILL
        assert self.built.home.warehouse.read_bytes() == before
        self.quiet()

    def clean_run(self, folder):
        files = [self.history, write_csv(folder / "curves.csv", CURVE, self.curves)]
        for quarter, banks in self.reports.items():
            files.append(write_sheets(folder / f"sheets-{quarter}.csv", [quarter], banks))
            files.append(write_holdings(folder / f"holdings-{quarter}.csv", [quarter], banks))
        clean = Built(folder / "home")
        clean.run(*files, **ESTIMATORS)
        return clean


ACCIDENTS = [
    Year.restatement,
    Year.wrong_restatement,
    Year.bad_file,
    Year.rejected_holding,
    Year.kill,
]


@pytest.mark.parametrize(("n_mornings", "n_of_each"), [(6, 1), (len(DAYS), 6)])
@pytest.mark.full_size
def test_a_year_of_accidents_ends_equal_to_a_clean_run(tmp_path, n_mornings, n_of_each):
    year = Year(tmp_path, seed=2022)
    first = year.built.results()
    events = ACCIDENTS * n_of_each
    events += [Year.quiet] * (n_mornings - len(events))
    year.rng.shuffle(events)

    for days, event in zip(np.array_split(DAYS, n_mornings), events, strict=True):
        year.morning(days, event)

    assert year.built.results() == year.clean_run(tmp_path / "clean").results()
    priced = "SELECT count(DISTINCT (bank_id, as_of)) FROM premia WHERE status = 'ok'"
    assert year.built.value(priced) == 4 * len(BANKS)
    assert year.built.value("SELECT count(*) FROM quarantine") == 0
    assert year.built.results(1) == first
    assert not year.run().published

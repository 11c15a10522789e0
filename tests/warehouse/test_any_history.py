"""After any loads, edits, withdrawals, reloads and rollbacks, only the rows in force count.

The rules are written out here a second time, on dictionaries, from docs/corrections.md.
"""

import random
from dataclasses import dataclass

import pytest

from fairpremia.tasks.run import run_pipeline
from fairpremia.tasks.withdrawal import withdrawal
from tests.conftest import Built
from tests.small_inputs import QUICK, write_csv, write_yields

BANKS, DAYS = ("A", "B", "C"), ("2022-09-30", "2022-12-31")
KEYS = {
    "balance_sheets": ("bank_id", "date"),
    "holdings": ("bank_id", "date", "kind", "maturity_years"),
}
VALUES = {
    "balance_sheets": ("total_assets", "total_liabilities", "deposits", "bank_name"),
    "holdings": ("amount",),
}
PATHS = {f"{table}_{n}.csv": table for table in KEYS for n in (1, 2)}


@dataclass
class Load:
    file_id: int
    name: str
    content: tuple
    withdrawn: bool = False


def random_content(rng, table):
    reports = rng.sample([(bank, day) for bank in BANKS for day in DAYS], rng.randint(1, 4))
    if table == "holdings":
        rows = [
            (*report, "par", float(years), float(rng.choice([0, 200, 300, 400])))
            for report in reports
            for years in rng.sample([1, 5, 10], rng.randint(1, 2))
        ]
        return (*KEYS[table], "amount"), tuple(rows)
    choices = {
        "total_assets": [1000.0, 1010.0],
        "total_liabilities": [900.0, 930.0],
        "deposits": [700.0, 800.0, None],
        "bank_name": ["First", "Second", None],
    }
    columns = (*VALUES[table][:2], *rng.sample(VALUES[table][2:], rng.randint(0, 2)))
    rows = [(*report, *(rng.choice(choices[name]) for name in columns)) for report in reports]
    return (*KEYS[table], *columns), tuple(rows)


def rows_in_force(loads):
    loads = [load for load in loads if not load.withdrawn]
    tables = {table: {} for table in KEYS}
    for position, load in enumerate(loads):
        table, (header, rows) = PATHS[load.name], load.content
        later = [other for other in loads[position + 1 :] if other.name == load.name]
        covered = {row[:2] for other in later for row in other.content[1]}
        for row in rows:
            if row[:2] not in covered:
                key = row[: len(KEYS[table])]
                tables[table].setdefault(key, {}).update(zip(header, row, strict=True))
    return {
        table: sorted(
            (
                tuple(row.get(name) for name in (*KEYS[table], *VALUES[table]))
                for row in rows.values()
            ),
            key=lambda row: row[: len(KEYS[table])],
        )
        for table, rows in tables.items()
    }


class History:
    def __init__(self, folder, cli, seed):
        self.folder, self.cli, self.rng = folder, cli, random.Random(seed)
        self.built = Built(folder / "home")
        self.yields = write_yields(folder / "yields.csv")
        self.built.run(self.yields, **QUICK)
        self.loads, self.on_disk = [], {}
        self.in_version = []
        self.published = {}
        self.check()

    def edit(self):
        name = self.rng.choice(sorted(PATHS))
        earlier = [load.content for load in self.loads if load.name == name]
        put_back = earlier and self.rng.random() < 0.2
        content = self.rng.choice(earlier) if put_back else random_content(self.rng, PATHS[name])
        is_new = content != self.on_disk.get(name)
        if not earlier and content in [load.content for load in self.loads]:
            return  # the same bytes under another name
        self.on_disk[name] = content
        write_csv(self.folder / "in" / name, ",".join(content[0]), content[1])
        self.built.run(self.folder / "in", **QUICK)
        self.note_run(name if is_new else None)

    def reload(self):
        name = self.rng.choice(sorted(self.on_disk))
        self.built.run(self.folder / "in" / name, reload=True, **QUICK)
        self.note_run(name)

    def withdraw(self):
        chosen = self.rng.choice(self.loads)
        by_name = self.rng.random() < 0.3
        run_pipeline(withdrawal(self.built.home, [chosen.name if by_name else str(chosen.file_id)]))
        for load in self.loads:
            load.withdrawn |= load is chosen or (by_name and load.name == chosen.name)
        self.note_run(None)

    def rollback(self):
        version = self.rng.choice(sorted(self.published))
        assert self.cli("rollback", version, "--home", self.built.home.root).code == 0
        if self.version not in self.published:
            self.in_version = self.published[version][0]
            for load, then in zip(self.loads, self.in_version, strict=False):
                load.withdrawn = then.withdrawn

    def note_run(self, name):
        if name:
            self.loads.append(Load(len(self.loads) + 2, name, self.on_disk[name]))
        self.in_version = [Load(**vars(load)) for load in self.loads]

    @property
    def version(self):
        return self.built.value("SELECT max(version) FROM versions")

    def inputs(self, version):
        return {
            table: self.built.value(
                f"""SELECT coalesce(list(row ORDER BY row), []) FROM (
                    SELECT (bank_id, date::VARCHAR, {", ".join(KEYS[table][2:] + VALUES[table])})
                    FROM {table}_at({version})
                ) AS rows(row)"""
            )
            for table in KEYS
        }

    def check(self):
        version = self.version
        assert self.inputs(version) == rows_in_force(self.in_version)
        self.published.setdefault(version, (self.in_version, self.built.results(version)))

    def compare_with_a_new_home(self):
        folder = self.folder / f"new-{self.version}"
        files = [
            write_csv(folder / f"{table}.csv", ",".join(KEYS[table] + VALUES[table]), rows)
            for table, rows in rows_in_force(self.in_version).items()
            if rows
        ]
        new = Built(folder / "home")
        new.run(self.yields, *files, **QUICK)
        assert self.built.results() == new.results()


@pytest.mark.full_size
@pytest.mark.parametrize(("seed", "n_steps"), [(1, 12), (2, 30), (3, 30), (4, 30)])
def test_results_are_those_of_a_new_home_and_no_version_changes(tmp_path, cli, seed, n_steps):
    history = History(tmp_path, cli, seed)
    steps = [history.edit] * 3 + [history.withdraw, history.reload, history.rollback]
    later = steps * (n_steps // len(steps))
    history.rng.shuffle(later)

    for position, step in enumerate([history.edit] * 3 + later):
        step()
        history.check()
        if position % 7 == 0:
            history.compare_with_a_new_home()

    history.compare_with_a_new_home()
    for version, (loads, results) in history.published.items():
        assert history.inputs(version) == rows_in_force(loads)
        assert history.built.results(version) == results

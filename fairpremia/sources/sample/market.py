"""Write the simulated market as files, which then go through the same readers as real data."""

import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fairpremia.errors import UsageError
from fairpremia.sources.sample import rates
from fairpremia.sources.sample.economy import Economy, simulate_economy
from fairpremia.sources.sample.insured_banks import FIRST_PARENT_RSSD, InsuredBanks, insured_banks
from fairpremia.sources.sample.listed_banks import ListedBanks, listed_banks
from fairpremia.sources.sample.treasuries import fedinvest_prices

DEFAULT_SEED = 1981
MOST_QUARTERS = 20
DEMO_PAST_YEARS = 6
"""Enough years of failures for the back-test and the calibration."""


@dataclass(frozen=True)
class Market:
    economy: Economy
    fed_curve: pd.DataFrame
    quotes: pd.DataFrame
    bill_rates: pd.DataFrame
    municipal_yields: pd.DataFrame
    listed: ListedBanks | None
    insured: InsuredBanks | None


def write_sample(
    folder: Path,
    *,
    seed: int = DEFAULT_SEED,
    n_insured_banks: int = 60,
    n_listed_banks: int = 8,
    n_quarters: int = 4,
    n_past_years: int = 0,
) -> list[Path]:
    """Write a simulated market that ends on 2024-12-31, and return its files.

    The same arguments give the same bytes, and the rate files depend on the seed alone. Every
    row is sound, and one insured bank ends insolvent.

    Parameters
    ----------
    folder
        Created if need be. Files of the same names are replaced.
    n_insured_banks, n_listed_banks
        With none of a kind, its files are not written.
    n_quarters
        The quarter-ends at which every bank can be priced.
    n_past_years
        Earlier Decembers at which the insured banks report, among others that then fail.
    """
    market = simulate_market(seed, n_insured_banks, n_listed_banks, n_quarters, n_past_years)
    tables = {
        "fed_curve.csv": market.fed_curve,
        "fedinvest.csv.gz": market.quotes,
        "DTB3.csv": market.bill_rates,
        "municipal_yields.csv": market.municipal_yields,
    }
    if market.listed:
        tables["crsp_daily.csv.gz"] = market.listed.crsp_daily
        tables["compustat_quarterly.csv"] = market.listed.compustat_quarterly
        tables["ccm_link.csv"] = market.listed.link
    if market.insured:
        tables["fdic_financials.csv.gz"] = market.insured.financials
        tables["failed_banks.csv"] = market.insured.failures
        tables["assessments.csv"] = market.insured.assessments
    if market.listed and market.insured:
        tables["company_links.csv"] = _company_links(market.listed)

    folder.mkdir(parents=True, exist_ok=True)
    preambles = {"fed_curve.csv": rates.FED_PREAMBLE}
    return sorted(
        _write(folder / f"simulated_{name}", table, preambles.get(name, ""))
        for name, table in tables.items()
    )


def simulate_market(
    seed: int, n_insured_banks: int, n_listed_banks: int, n_quarters: int, n_past_years: int = 0
) -> Market:
    """The tables that `write_sample` writes, with the truth behind them."""
    if not 1 <= n_quarters <= MOST_QUARTERS:
        raise UsageError(f"n_quarters is {n_quarters}, but must be from 1 to {MOST_QUARTERS}")
    if min(seed, n_insured_banks, n_listed_banks) < 0:
        raise UsageError("the seed and the numbers of banks cannot be negative")
    streams = np.random.default_rng(seed).spawn(5)
    for_rates, for_quotes, for_municipals, for_listed, for_insured = streams
    economy = simulate_economy(for_rates)
    listed = insured = None
    if n_listed_banks:
        listed = listed_banks(economy, for_listed, n_listed_banks, n_quarters)
    if n_insured_banks:
        insured = insured_banks(
            economy, for_insured, n_insured_banks, n_quarters, n_past_years, n_listed_banks
        )
    return Market(
        economy=economy,
        fed_curve=rates.fed_curve(economy),
        quotes=fedinvest_prices(economy, for_quotes),
        bill_rates=rates.bill_rates(economy),
        municipal_yields=rates.municipal_yields(economy, for_municipals),
        listed=listed,
        insured=insured,
    )


def _company_links(listed: ListedBanks) -> pd.DataFrame:
    """The listed companies are the insured banks' parents, in order of size."""
    by_size = listed.compustat_quarterly.groupby("gvkey")["atq"].max().sort_values(ascending=False)
    parents = FIRST_PARENT_RSSD + 1 + np.arange(len(by_size))
    return pd.DataFrame(
        {
            "bank_id": [f"gvkey:{n}" for n in by_size.index],
            "parent_id": [f"rssd:{n}" for n in parents],
        }
    )


def _write(path: Path, table: pd.DataFrame, preamble: str) -> Path:
    rows = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    pyarrow.csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), rows, options)
    content = f"{preamble}{','.join(table.columns)}\n".encode() + rows.getvalue().to_pybytes()
    path.write_bytes(gzip.compress(content, 1, mtime=0) if path.suffix == ".gz" else content)
    return path

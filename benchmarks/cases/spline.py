"""One discount curve from the terms and prices of 300 bonds."""

import json
import os
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Case, Contestant
from fairpremia.models.arrays import Floats
from fairpremia.models.curves.cash_flows import cash_flows
from fairpremia.models.curves.securities import Securities
from fairpremia.models.curves.spline import fit_spline

TODAY = np.datetime64("2025-06-30")
YEARS = np.arange(1.0, 30)
HALF_SPREAD = 1 / 64
PEER_PYTHON = Path(sys.prefix) / "financepy" / "bin" / "python"
WORKER = Path(__file__).parents[1] / "financepy_worker.py"


def true_zero_rate(years: Floats) -> Floats:
    return 0.048 + 0.012 * np.expm1(-years / 3) / (years / 3)


def simulated_quotes() -> pd.DataFrame:
    """Maturities as dense as the Treasury's, but distinct, as the peer demands; noisy prices."""
    rng = np.random.default_rng(1975)
    mid_months = (TODAY.astype("datetime64[M]") + np.arange(1, 361)).astype("datetime64[D]") + 14
    maturities = np.concatenate([mid_months[:120], mid_months[:100] + 10, mid_months[122::3]])
    quotes = pd.DataFrame(
        {
            "quote_date": TODAY,
            "kind": "bond",
            "coupon_pct": rng.integers(8, 49, len(maturities)) / 8,
            "maturity_date": np.sort(maturities),
        }
    )
    flows = cash_flows(Securities.from_frame(quotes.assign(bid=100.0, ask=100.0)))
    values = (flows.coupon + flows.principal) * np.exp(-flows.years * true_zero_rate(flows.years))
    price = np.add.reduceat(values, flows.first) - flows.accrued_interest
    price += HALF_SPREAD * rng.standard_normal(len(price))
    return quotes.assign(bid=price - HALF_SPREAD, ask=price + HALF_SPREAD)


class Peer:
    """financepy, in a process of its own that stays warm."""

    def __init__(self, quotes: pd.DataFrame) -> None:
        if not PEER_PYTHON.exists():
            raise SystemExit(f"{PEER_PYTHON} is missing: run `make bench-setup`")
        terms = [
            (str(maturity.replace(year=2023).date()), str(maturity.date()), coupon_pct)
            for maturity, coupon_pct in zip(
                quotes["maturity_date"], quotes["coupon_pct"], strict=True
            )
        ]
        prices = ((quotes["bid"] + quotes["ask"]) / 2).tolist()
        request = {"today": str(TODAY), "terms": terms, "prices": prices, "years": YEARS.tolist()}
        self._request = json.dumps(request)
        one_thread = dict.fromkeys(
            ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
        )
        self._process = subprocess.Popen(
            [PEER_PYTHON, WORKER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | one_thread,
        )
        weakref.finalize(self, self._process.communicate)  # closes its input, which ends it

    def zero_rates(self) -> Floats:
        print(self._request, file=self._process.stdin, flush=True)
        return np.array(json.loads(self._process.stdout.readline()))


def build() -> Case:
    quotes = simulated_quotes()

    def ours() -> Floats:
        return fit_spline(Securities.from_frame(quotes)).zero_rate(YEARS)

    def error(zero_rate: Floats) -> float:
        return 1e4 * float(np.abs(zero_rate - true_zero_rate(YEARS)).max())

    return Case(
        work=f"one curve from the terms and prices of {len(quotes)} simulated bonds",
        error_measure="largest error of the zero rate from 1 to 29 years, in basis points",
        target_speedup=200,
        ours=Contestant("fit_spline", ours, error),
        peer=Contestant("financepy BondParametricDiscountCurve", Peer(quotes).zero_rates, error),
    )

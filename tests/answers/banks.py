"""A few invented banks with call reports, over three quarters."""

import pandas as pd

from tests.small_inputs import HOSTILE_NAME, write_csv, write_yields

JUNE, SEPTEMBER, DECEMBER = DATES = ("2025-06-30", "2025-09-30", "2025-12-31")
ESTIMATORS = ["mcculloch_1985", "all_risk"]

STRONG = {"equity": 0.09, "insured_share": 0.5, "years": 5, "loss": 0}
WEAK = {"equity": 0.05, "insured_share": 0.1, "years": 15, "loss": 0.04}
BANKS = {
    # bank_id: name, state, parent, assets, its report in June, and afterwards
    "rssd:101": ("Mover Bank, N.A.", "CA", "rssd:900", 2e11, STRONG, WEAK),
    "rssd:102": ("Always Strong Bank", "CA", "rssd:900", 2e11, STRONG, STRONG),
    "rssd:103": ("Always Weak Bank", "NY", None, 2e11, WEAK, WEAK),
    "rssd:104": ("First State Bank", "TX", None, 3e8, STRONG, STRONG),
    "rssd:105": ("The First State Bank", "OK", None, 9e8, WEAK, WEAK),
    "rssd:106": ("First State Bank of Moverton", "TX", None, 2e10, STRONG, STRONG),
    "rssd:107": (f"{HOSTILE_NAME}\x1b[2J", "TX", None, 1e8, WEAK, STRONG),
}
ALONE, UNINSURED = "alone", "rssd:109"
"""The first has no call report, and holds a ten-year zero-coupon bond for 60% of its assets."""


def write_banks(folder):
    write_yields(folder / "yields.csv", DECEMBER)
    sheets, held = [], []
    for day in DATES:
        for bank_id, (name, state, parent, assets, first, later) in BANKS.items():
            report = first if day == JUNE else later
            names = {"bank_id": bank_id, "bank_name": name, "state": state, "parent_id": parent}
            names |= {"cert": str(5000 + int(bank_id[5:])), "parent_name": parent and "Mover Group"}
            sheets.append(names | _report(day, assets, report))
            held.append((bank_id, day, "par", report["years"], 0.4 * assets))
            held.append((bank_id, day, "amortized", 4, 0.5 * assets))
        trust = {"bank_id": UNINSURED, "bank_name": "Quiet Trust", "bank_class": "NC"}
        sheets.append(trust | _report(day, 1e8, STRONG))
        alone = {"bank_id": ALONE, "bank_name": "Crédit Côtier", "date": day}
        sheets.append(alone | {"total_assets": 1000, "total_liabilities": 900})
        held.append((ALONE, day, "discount", 10, 600))
    pd.DataFrame(sheets).to_csv(folder / "sheets.csv", index=False)
    write_csv(folder / "holdings.csv", "bank_id,date,kind,maturity_years,amount", held)
    write_csv(folder / "charged.csv", "bank_id,date,rate_bp", [("rssd:101", "2025-01-01", 11)])
    return folder


def _report(day, assets, report):
    shares = {
        "total_assets": 1,
        "total_liabilities": 1 - report["equity"],
        "equity": report["equity"],
        "tier1_capital": report["equity"],
        "net_income_ytd": 0.01 * int(day[5:7]) / 12,
        "deposits": 0.85,
        "core_deposits": 0.8,
        "cash": 0.1,
        "securities": 0.4,
        "htm_cost": 0.2,
        "htm_fair_value": 0.2 - report["loss"],
        "afs_fair_value": 0.2,
        "loans": 0.5,
        "noncurrent_loans": 0.005,
    }
    amounts = {name: share * assets for name, share in shares.items()}
    return {"date": day, "insured_share": report["insured_share"], **amounts}

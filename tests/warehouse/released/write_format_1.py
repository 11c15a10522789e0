"""Write format-1.duckdb.gz, a small warehouse of simulated banks. Run it with release 61a745f.

PYTHONPATH=RELEASE python write_format_1.py FOLDER, where FOLDER does not exist yet.
"""

import gzip
import subprocess
import sys
from pathlib import Path

import pandas as pd

from fairpremia.tasks.local import run_locally
from tests.small_inputs import write_csv, write_market, write_restatement, write_sheets

SHEETS = "bank_id,date,total_assets,total_liabilities,cert"
HOLDINGS = "bank_id,date,kind,maturity_years,amount"
DAY = "2022-12-31"

folder = Path(sys.argv[1])
home, inputs = folder / "home", folder / "inputs"


def run(*paths):
    run_locally(home, paths, only=["mcculloch_1981"], overrides=["input.max_bad_share=0.5"])


write_market(inputs)
write_csv(inputs / "by_cert.csv", SHEETS, [("cert:77", DAY, 100, 90, "77")])
held = [("cert:77", DAY, "par", 2, 50), ("cert:77", DAY, "par", 9, -1)]
write_csv(inputs / "held [1].csv", HOLDINGS, held)
run(inputs)  # 1: one holding is rejected
run(write_restatement(inputs / "restated.csv"))  # 2
run(write_csv(inputs / "paired.csv", SHEETS, [("rssd:5", "2022-09-30", 100, 91, "77")]))  # 3
subprocess.run([sys.executable, "-m", "fairpremia", "rollback", "1", "--home", home], check=True)
with pd.ExcelWriter(inputs / "book.xlsx") as book:
    for name, columns, row in (
        ("Sheets", SHEETS, ("rssd:6", DAY, 300, 280, "78")),
        ("Holdings", HOLDINGS, ("rssd:6", DAY, "par", 4, 200)),
    ):
        pd.DataFrame([row], columns=columns.split(",")).to_excel(book, sheet_name=name, index=False)
run(inputs / "book.xlsx")  # 5
write_csv(inputs / "held [1].csv", HOLDINGS, [held[0], ("cert:77", DAY, "par", 9, 30)])
write_sheets(inputs / "sheets.csv", ["2022-06-30", "2022-09-30"])
run(inputs / "held [1].csv", inputs / "sheets.csv")  # 6: two files have new content

packed = gzip.compress((home / "warehouse.duckdb").read_bytes(), mtime=0)
Path(__file__).with_name("format-1.duckdb.gz").write_bytes(packed)

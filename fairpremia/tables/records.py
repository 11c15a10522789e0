"""The tables that say where each figure came from."""

from fairpremia.tables.declarations import Column, Table, count, day, flag, text

_VERSION = count("version", "The version's number, counting from 1.")
_SOURCE_FILE = text("source_file", "The file's path when loaded, and its sheet or member if any.")
FILE_ID = count("file_id", "The order in which the file was loaded; see input_files.")
LINE = Column("line", "BIGINT", "The row's line in its file, counting from 1.")
PROVENANCE = (_SOURCE_FILE, LINE)

VERSIONS = Table(
    "versions",
    "One published version. The highest is current. None is ever changed or removed, though "
    "`prune` drops old ones' results.",
    ("version",),
    (
        _VERSION,
        Column("created_at", "TIMESTAMP", "When it was built, in UTC."),
        text("code_version", "The release, and a hash of its computing code and libraries."),
        text("settings", "Every setting that can change a result, as a JSON object."),
        Column("as_of_dates", "DATE[]", "The dates priced."),
        Column("estimators", "VARCHAR[]", "The estimators asked for."),
        Column("input_hashes", "VARCHAR[]", "SHA-256 of each input file, in the order loaded."),
        count("last_file_id", "It uses the input_files up to this one, except those named below."),
        text("flow_run_id", "The Prefect flow run that built it; null if none did."),
        count("restored_from", "For a rollback, the version published again."),
        Column("messages", "VARCHAR[]", "What the run skipped or assumed, and why."),
        Column("withdrawn_files", "INTEGER[]", "The file_id of each file that is withdrawn."),
        Column("replaced_files", "INTEGER[]", "Those that later content at their path replaced."),
        Column("pruned_at", "TIMESTAMP", "When its results were dropped, in UTC; else null."),
    ),
)

INPUT_FILES = Table(
    "input_files",
    "One file loaded, or one sheet or member of it. Rows read, skipped and quarantined add up "
    "to n_rows.",
    ("file_id",),
    (
        count("file_id", "The order of loading."),
        count("version", "The first version that used it."),
        _SOURCE_FILE,
        text("sha256", "Hash of the whole file's bytes."),
        text("layout", "The layout recognised."),
        Column("n_rows", "BIGINT", "Data rows in the file."),
        Column("n_read", "BIGINT", "Rows accepted."),
        Column("n_skipped", "BIGINT", "Rows that hold no observation, or repeat another exactly."),
        Column("n_quarantined", "BIGINT", "Rows set aside, in whole or in part."),
        Column("notes", "VARCHAR[]", "What the reader assumed."),
        text("depends_on", "The file name or settings that decided how it was read, as JSON."),
        text("reader_version", "The version of the layout's reader; null before format 2."),
        flag("is_demo", "Written by the demo."),
    ),
)

VALIDATIONS = Table(
    "validations",
    "One expectation, checked on one file's rows, on the results that a version added, or on its "
    "tables as a whole.",
    ("version", "table_name", "source_file", "description"),
    (
        _VERSION,
        text("stage", "input or result."),
        text("table_name", "The table checked."),
        text("source_file", "The file checked; null for results."),
        text("expectation", "Its type in Great Expectations."),
        text("description", "What must hold."),
        Column("n_checked", "BIGINT", "Rows checked."),
        Column("n_failed", "BIGINT", "Rows that failed. Those of an input went to quarantine."),
        flag("success", "No row failed."),
        text("severity", "critical if a failure stops the row or the version; else warning."),
        text("finding", "For a warning that failed, what was found."),
    ),
)

QUARANTINE = Table(
    "quarantine",
    "One input row that was set aside, and has not been restated, replaced or withdrawn since.",
    ("source_file", "line", "reason", "row_text"),
    (
        *PROVENANCE,
        text("reason", "What is wrong with it."),
        text("row_text", "The row as written."),
    ),
)

REJECTED_HOLDINGS = Table(
    "rejected_holdings",
    "One balance sheet that lost a holding to quarantine, and has not been restated since.",
    ("bank_id", "date"),
    (text("bank_id", "The bank."), day("date", "The balance sheet's date.")),
)

REPORT_TABLES = ("balance_sheets", "holdings")
"""The inputs that make up a bank's report. It is not priced while it lacks a row of them."""

REJECTED_REPORTS = Table(
    "rejected_reports",
    "One row in quarantine, and a bank's report that it may belong to. A row whose bank or date "
    "cannot be read may belong to several.",
    ("bank_id", "date", "table_name", "source_file", "line"),
    (
        text("bank_id", "The bank."),
        day("date", "The report's date."),
        text("table_name", "The table that lost the row.", allowed=REPORT_TABLES),
        text("reason", "What is wrong with the row."),
        *PROVENANCE,
    ),
)

TABLES = (VERSIONS, INPUT_FILES, VALIDATIONS, QUARANTINE, REJECTED_HOLDINGS, REJECTED_REPORTS)

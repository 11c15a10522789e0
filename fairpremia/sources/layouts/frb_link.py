"""The New York Fed's link from CRSP's companies to the Federal Reserve's RSSD numbers."""

from fairpremia.sources.tabular.layout import DATE, SERIAL, TEXT, Field, Layout, Tables, optional
from fairpremia.sources.tabular.rows import Rows


def _convert(rows: Rows) -> Tables:
    links = rows.table(
        bank_id="permco:" + rows["permco"],
        parent_id="rssd:" + rows["entity"],
        first_date=rows["dt_start"],
        last_date=rows["dt_end"],
    )
    return {"company_links": links}


LAYOUT = Layout(
    "New York Fed CRSP-FRB link",
    (
        Field("entity", SERIAL),
        Field("permco", SERIAL),
        Field("dt_start", DATE),
        Field("dt_end", DATE),
        optional("name", TEXT),
        optional("inst_type", TEXT),
    ),
    _convert,
)

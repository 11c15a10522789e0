"""Every input and result table, by name."""

from fairpremia.tables import curves, inputs, market, mcculloch, portfolios, premia

INPUT_TABLES = {table.name: table for table in inputs.TABLES}
RESULT_TABLES = {
    table.name: table
    for module in (premia, curves, mcculloch, portfolios, market)
    for table in module.TABLES
}

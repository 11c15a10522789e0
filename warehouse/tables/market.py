"""What the stock-price estimators infer."""

from fairpremia.warehouse.declarations import Table

TABLES: tuple[Table, ...] = ()

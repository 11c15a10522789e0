"""Lane and Golen's rate model, and each bank's own holdings."""

from fairpremia.warehouse.declarations import Table

TABLES: tuple[Table, ...] = ()

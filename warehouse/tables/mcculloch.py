"""The parameters of McCulloch's two estimators."""

from fairpremia.warehouse.declarations import Table

TABLES: tuple[Table, ...] = ()

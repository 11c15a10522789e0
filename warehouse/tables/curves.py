"""Fitted and tabulated term structures."""

from fairpremia.warehouse.declarations import Table

TABLES: tuple[Table, ...] = ()

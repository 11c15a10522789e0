"""The DuckDB warehouse: table declarations, loading, versions, the lock and publishing."""

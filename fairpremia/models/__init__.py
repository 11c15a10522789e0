"""The mathematics: arrays in, frozen results out. No Prefect, DuckDB or Great Expectations."""

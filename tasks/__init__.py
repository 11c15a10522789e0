"""Prefect tasks, and the steps that they run: read tables, call a model, return tables."""

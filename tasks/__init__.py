"""Prefect tasks, and the steps that they run: read tables, call a model, return tables."""

from fairpremia.telemetry import turn_off_telemetry

turn_off_telemetry()

"""What the flows run on: a Prefect server, its logs, and a Dask cluster."""

from fairpremia.telemetry import turn_off_telemetry

turn_off_telemetry()

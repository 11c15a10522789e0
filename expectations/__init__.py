"""Great Expectations suites for inputs and results."""

from fairpremia.telemetry import turn_off_telemetry

turn_off_telemetry()

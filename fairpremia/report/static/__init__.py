"""The style sheet and scripts that are written into the report."""

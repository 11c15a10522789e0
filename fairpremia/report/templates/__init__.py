"""The text of the report, as Jinja templates."""

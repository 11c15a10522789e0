"""One version as an Excel workbook: a summary, a dictionary, and a sheet for each table."""

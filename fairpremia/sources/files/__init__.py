"""From bytes to grids of text: archives, encodings, separators, workbooks and Parquet."""

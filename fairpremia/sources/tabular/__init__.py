"""From a grid of text to typed rows: headers, stray rows, units and the file's name."""

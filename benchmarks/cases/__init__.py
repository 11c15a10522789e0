"""One module for each comparison with a peer."""

"""Readers for each file layout, the downloaders and the simulated sample."""

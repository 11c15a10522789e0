"""Fetch public data into the inbox: only what is new or changed, and only whole files."""

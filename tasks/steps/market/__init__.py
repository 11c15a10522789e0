"""The steps that price listed banks from their share prices."""

"""The estimators that read a bank's assets from its share price, taking equity as a call."""

"""Lane and Golen's simulation, and the three estimators that price a bank from its holdings."""

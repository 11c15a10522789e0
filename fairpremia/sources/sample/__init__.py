"""A seeded, simulated market in the vendors' layouts, for the demo, the tests and benchmarks."""

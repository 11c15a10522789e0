"""The parts of ``price``: reading the question, choosing the estimates, printing the answer."""

"""The all-risk premium, which prices credit, rates and runs, and the fund that bears them.

It is this project's own estimator, and not one of the papers'. Only `fund` loads numba.
"""

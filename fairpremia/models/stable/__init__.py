"""The symmetric stable distribution, with characteristic function ``exp(-|c t|^alpha)``.

This is SciPy's ``levy_stable(alpha, 0, scale=c)``. At ``alpha = 2`` it is the normal distribution
with variance ``2 c^2``; at ``alpha = 1``, the Cauchy.
"""

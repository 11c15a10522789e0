"""The term structure: bond arithmetic, McCulloch's spline, and zero rates from par yields."""

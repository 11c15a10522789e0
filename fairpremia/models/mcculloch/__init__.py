"""McCulloch's (1981, 1985) price of insurance against a jump in interest rates."""

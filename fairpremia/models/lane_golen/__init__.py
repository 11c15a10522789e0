"""Lane and Golen (1981): premia from simulated term structures."""

"""The constitutive model at a material point. NumPy and Numba only."""

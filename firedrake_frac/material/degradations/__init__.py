"""Degradation functions, falling from 1 at d = 0 to 0 at d = 1. The residual stiffness is added by the caller."""

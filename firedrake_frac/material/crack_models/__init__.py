"""Crack densities γ = (w(d) / l + l |∇d|²) / NORMALIZATION, where l = 2 length_scale."""

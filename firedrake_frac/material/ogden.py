"""Compressible Ogden energy, in logarithmic principal strains split as εᵢ = eᵢ + θ/3 with Σ eᵢ = 0.

ψ = κ/4 (J² − 2 ln J − 1) + Σₚ μₚ/αₚ (Σᵢ λ̄ᵢ^αₚ − 3),    J = exp θ,  λ̄ᵢ = exp eᵢ
"""

from numpy import ndarray

from .compiler import inlined
from .elementary import exp, exprel
from .lanes import LaneArray, Lanes


@inlined
def volumetric(kappa: float, theta: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The energy, the Kirchhoff mean stress p = ∂ψ/∂θ, and ∂p/∂θ."""
    growth = 2.0 * theta * exprel(2.0 * theta)  # J² − 1: under the split a broken point balances at θ of 1e-12
    return 0.25 * kappa * (growth - 2.0 * theta), 0.5 * kappa * growth, kappa * exp(2.0 * theta)


@inlined
def isochoric(terms: ndarray, e: LaneArray, stress: LaneArray, stiffness: LaneArray) -> Lanes:
    """Returns the energy, and writes xᵢ = Σₚ μₚ λ̄ᵢ^αₚ, whose deviator is dev τ, and ∂xᵢ/∂eᵢ."""
    energy = 0.0
    for i in range(3):
        stress[i] = stiffness[i] = 0.0
    for p in range(len(terms)):
        mu, alpha = terms[p, 0], terms[p, 1]
        first, second = exp(alpha * e[0]), exp(alpha * e[1])
        powers = (first, second, 1.0 / (first * second))
        for i in range(3):
            stress[i] += mu * powers[i]
            stiffness[i] += mu * alpha * powers[i]
        energy += mu / alpha * (powers[0] + powers[1] + powers[2] - 3.0)
    return energy


@inlined
def secant_modulus(terms: ndarray, e_i: Lanes, e_j: Lanes) -> Lanes:
    """(τᵢ − τⱼ) / (εᵢ − εⱼ), in a form that holds at equal stretches too."""
    modulus = 0.0
    for p in range(len(terms)):
        mu, alpha = terms[p, 0], terms[p, 1]
        modulus += mu * alpha * exp(alpha * e_j) * exprel(alpha * (e_i - e_j))
    return modulus

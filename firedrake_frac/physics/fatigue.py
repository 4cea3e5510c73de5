"""Fatigue, after Carrara, Ambati, Alessi and De Lorenzis (2020).

Gc becomes f(ᾱ) Gc, and ᾱ sums the rises of g ψ_st under tension or shear.
"""

import numpy as np

from ..config.materials import Fatigue, Material
from .driving_forces import Memory
from .response import Response

ACCUMULATED, _LAST = "fatigue", "fatigue_energy"  # ᾱ, and g ψ_st after the last step
_FULL_FROM = 0.25  # σ₁ / |σ₃|: the shear beside a notch in tension, which has some pressure, then counts in full


def retained_share(law: Fatigue, accumulated: np.ndarray) -> np.ndarray:
    """f(ᾱ)."""
    ratio = np.maximum(accumulated / law.threshold, 1)
    if law.kappa is None:
        return (2 / (ratio + 1)) ** 2
    return np.maximum(1 - law.kappa * np.log10(ratio), 0) ** 2


def tensile_share(stress: np.ndarray) -> np.ndarray:
    """How much of a rise of the energy counts: (4 σ₁ / σ₃)², with σ₁ the largest principal stress, and 1 at most.

    That is 1 in tension and in shear. It is 0 where σ₁ is no tension, since compression alone opens no flaw.
    """
    least, _, largest = np.linalg.eigvalsh(stress).T
    tension = np.maximum(largest, 0) / _FULL_FROM
    return np.divide(tension, -least, out=np.ones_like(tension), where=-least > tension) ** 2


class Wear:
    """`part_of` gives each point's index into `Material.parts`."""

    def __init__(self, material: Material, part_of: np.ndarray) -> None:
        self._count = len(part_of)
        self._parts = [
            (part.fatigue, np.flatnonzero(part_of == index))
            for index, part in enumerate(material.parts)
            if part.fatigue
        ]

    def at_rest(self) -> Memory:
        return {name: np.zeros((self._count, 1)) for name in (ACCUMULATED, _LAST)}

    def retained(self, memory: Memory) -> np.ndarray:
        """f at the points. A step takes that of the state which it starts from."""
        share = np.ones(self._count)
        for law, rows in self._parts:
            share[rows] = retained_share(law, memory[ACCUMULATED][rows, 0])
        return share

    def next_memory(self, memory: Memory, response: Response) -> Memory:
        energy = np.zeros((self._count, 1))
        for _, rows in self._parts:
            energy[rows, 0] = response.degradation[rows] * response.degradable_energy[rows]
        rise = np.maximum(energy - memory[_LAST], 0)
        rows = np.flatnonzero(rise)
        rise[rows, 0] *= tensile_share(response.kirchhoff_stress[rows])
        return {ACCUMULATED: memory[ACCUMULATED] + rise, _LAST: energy}

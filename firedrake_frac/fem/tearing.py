"""The tearing energy at a strip's left crack, as the domain integral of the flux of energy towards its tip:

    T = ∫ (∇uᵀ P − g ψ_st I) : ∇q dV / thickness

q points along the crack. It is 1 out to half the radius from the tip, and falls to 0 at the radius.
"""

import math

import numpy as np

from ..config.geometries import LEAST_ROOM, Strip
from ..physics.response import Response
from ..state import CRACKED
from .model import Model


class TearingEnergy:
    def __init__(self, model: Model, strip: Strip, radius: float) -> None:
        self._model, self._strip, self._radius = model, strip, radius
        specimen, spaces = model.specimen, model.spaces
        self._nodes = specimen.mesh.positions(spaces.node_ids)
        self._factor = specimen.volume_factor / strip.thickness / (2 if 0 in specimen.mirrors else 1)
        self._least = min(radius, LEAST_ROOM * model.material.length_scale)
        level = strip.left_notch_height
        self._reach = min(radius, level, strip.height - level) / 2  # from that level: damage at a grip is no tip

    def columns(self, response: Response, nodal_damage: np.ndarray) -> dict[str, float]:
        spaces, (x, y) = self._model.spaces, self._tip(nodal_damage)
        if (radius := min(self._radius, self._strip.room_around_tip(x))) < self._least:
            return {"tearing_energy": math.nan}
        q = np.zeros_like(self._nodes)
        q[:, 0] = np.clip(2 - 2 * np.hypot(self._nodes[:, 0] - x, self._nodes[:, 1] - y) / radius, 0, 1)
        shape = (-1, spaces.dim, spaces.dim)
        slope = spaces.gradient(q).reshape(shape)[:, 0]
        du_dx = response.points.F.reshape(shape)[:, :, 0] - np.eye(spaces.dim)[0]
        flux = np.einsum("pi,piJ,pJ->p", du_dx, response.stress.reshape(shape), slope)
        return {"tearing_energy": self._factor * spaces.integral(flux - response.stored_energy * slope[:, 0])}

    def _tip(self, nodal_damage: np.ndarray) -> tuple[float, float]:
        """The crack is taken to run along the notch's level."""
        (x, y), level = self._nodes.T[:2], self._strip.left_notch_height
        is_cracked = (nodal_damage > CRACKED) & (x <= self._strip.ligament_end) & (abs(y - level) < self._reach)
        return max(self._strip.notch_length, self._model.spaces.max(x[is_cracked])), level

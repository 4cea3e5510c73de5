"""What the kernel works on: the bulk parameters as arrays, and scratch space for one block of points."""

from typing import NamedTuple

import numba
import numpy as np

from ..config.materials import Material
from .lanes import LaneArray, lane_array

VOLUME = 3  # strains and stresses are kept as three deviatoric principal values, followed by the volumetric one


class Bulk(NamedTuple):
    """A row for each branch. The first is the equilibrium branch: one that does not flow."""

    terms: np.ndarray  # (branch, term, [μ, α])
    term_count: np.ndarray
    kappa: np.ndarray
    shear_fluidity: np.ndarray  # 1 / (2 η_iso)
    bulk_fluidity: np.ndarray  # 1 / η_vol
    split: bool  # whether volumetric compression is exempt from degradation

    @classmethod
    def of(cls, material: Material) -> "Bulk":
        branches = [material.equilibrium, *material.branches]
        counts = np.array([len(branch.mu) for branch in branches])
        terms = np.zeros((len(branches), counts.max(), 2))
        for row, branch in zip(terms, branches, strict=True):
            row[: len(branch.mu)] = np.column_stack([branch.mu, branch.alpha])
        eta_iso, eta_vol = np.array([(np.inf, np.inf), *(branch.viscosities for branch in material.branches)]).T
        kappa = np.array([branch.bulk_modulus for branch in branches])
        return cls(terms, counts, kappa, 1 / (2 * eta_iso), 1 / eta_vol, material.split != "none")


class Principal(NamedTuple):
    """The branches in their principal frames."""

    trial: LaneArray  # (branch, 4) elastic strain if nothing flowed in this step
    strain: LaneArray  # (branch, 4) elastic strain
    stress: LaneArray  # (branch, 4) Kirchhoff stress, undegraded
    stiffness: LaneArray  # (branch, 4) of the springs alone, then in series with the dashpots
    relaxed: LaneArray  # (branch, 4) the share of a change in trial strain that stays elastic
    correction: LaneArray  # (branch, 4) Newton's, to the elastic strain
    energy: LaneArray  # (branch, [isochoric, volumetric])


class Frames(NamedTuple):
    """Where the principal frames lie."""

    F: LaneArray
    F_inverse: LaneArray
    spatial: LaneArray  # (branch, i, :) nᵢ, the eigenvectors of bₑ
    pulled_back: LaneArray  # (branch, i, :) mᵢ = F⁻¹ nᵢ
    scratch: LaneArray  # (3, 3, 3)


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def allocate(branches: int) -> tuple[Principal, Frames]:
    values, frames = lane_array((6, branches, 4)), lane_array((2, branches, 3, 3))
    return (
        Principal(values[0], values[1], values[2], values[3], values[4], values[5], lane_array((branches, 2))),
        Frames(lane_array((3, 3)), lane_array((3, 3)), frames[0], frames[1], lane_array((3, 3, 3))),
    )

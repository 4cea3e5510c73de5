"""The matrix of ∫ r δd Δd dV, which changes in every iteration."""

import numpy as np

from .assembled import with_entries
from .spaces import Spaces


class Reaction:
    """All cells have the same basis at their samples, so their matrices are one dense product, and PETSc places those
    by a map that it keeps. That takes a fifth of the time of assembling the form, which searches for every entry."""

    def __init__(self, spaces: Spaces) -> None:
        self._spaces, space = spaces, spaces.damage
        basis = space.finat_element.fiat_equivalent.tabulate(0, spaces.sample_points)[(0,) * spaces.dim].T
        self._products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)  # (sample, node × node)
        self._samples = spaces.at_samples().cell_node_list
        nodes, count = space.dof_dset.lgmap.indices[space.cell_node_list], basis.shape[1]
        rows, columns = np.repeat(nodes, count, axis=1), np.tile(nodes, count)
        self.matrix = with_entries(space.dof_dset.size, rows, columns, spaces.comm)

    def assemble(self, reactivity: np.ndarray) -> None:
        """From r at the samples."""
        self.matrix.setValuesCOO(self._spaces.weighted_samples(reactivity)[self._samples] @ self._products)

"""Access to gmsh's current model."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

SIMPLEX_TYPES = {0: 15, 1: 1, 2: 2, 3: 4}  # gmsh's numbers for the linear simplex of each dimension


@contextlib.contextmanager
def gmsh_session() -> Iterator[Any]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh
    finally:
        gmsh.finalize()


def simplices(gmsh: Any, dim: int, entities: list[int] | None = None) -> np.ndarray:
    """The node tags of the simplices on the given entities, or on all."""
    tags = [gmsh.model.mesh.getElementsByType(SIMPLEX_TYPES[dim], entity)[1] for entity in entities or [-1]]
    return np.concatenate(tags).astype(np.int64).reshape(-1, dim + 1)


def positions(gmsh: Any, tags: np.ndarray) -> np.ndarray:
    known, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(known)
    return coordinates.reshape(-1, 3)[order[np.searchsorted(known[order].astype(np.int64), tags)]]

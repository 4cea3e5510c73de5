"""Between a problem's distributed state and a `Snapshot`, which is the same on any number of ranks."""

import numpy as np

from ..state import Snapshot
from .problem import Fields, Problem


def collect_state(problem: Problem, everywhere: bool) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The nodal and the quadrature arrays, on every rank or on the first."""
    spaces = problem.spaces
    nodal = {"pinned": problem.pinned.astype(float)}
    for prefix, fields in (("", problem.accepted), ("previous_", problem.previous)):
        nodal[f"{prefix}displacement"] = fields.u.reshape(-1, spaces.dim)
        nodal[f"{prefix}damage"] = spaces.nodal_damage(fields.d)
    quadrature = {
        name: spaces.collect(spaces.point_ids, values, everywhere) for name, values in problem.material.state().items()
    }
    points = len(spaces.rule)
    return (
        {name: spaces.collect(spaces.node_ids, values, everywhere) for name, values in nodal.items()},
        {name: values.reshape(len(values) // points, points, values.shape[1]) for name, values in quadrature.items()},
    )


def restore_state(problem: Problem, snapshot: Snapshot) -> None:
    spaces = problem.spaces
    nodal = {name: values[spaces.node_ids] for name, values in snapshot.nodal.items()}
    accepted, previous = (
        Fields(nodal[f"{prefix}displacement"].ravel(), spaces.damage_coefficients(nodal[f"{prefix}damage"]))
        for prefix in ("", "previous_")
    )
    problem.set_state(accepted, previous)
    problem.pinned = nodal["pinned"] > 1 - 1e-9

    # Another version of Firedrake may list the rule's points in another order. In a linear cell any point serves.
    distance = np.linalg.norm(spaces.rule[:, None] - snapshot.quadrature_rule, axis=2)
    if spaces.degree > 1 and distance.min(axis=1).max() > 1e-10:
        raise RuntimeError("the stored quadrature rule is not the one that this Firedrake uses")
    cell, point = spaces.point_cells, distance.argmin(axis=1)[spaces.point_ids % len(spaces.rule)]
    problem.material.restore({name: values[cell, point] for name, values in snapshot.quadrature.items()}, accepted.u)

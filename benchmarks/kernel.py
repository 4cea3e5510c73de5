"""Prints the seconds that the EPDM kernel takes for a point in plane stress, with the tangent, from a cold guess."""

import timeit

import numpy as np

from firedrake_frac import load_config
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.kernel.points import Points
from firedrake_frac.kernel.update import respond

COUNT = 10_000
bulk, points = Bulk.of(load_config().material), Points.at_rest(COUNT, 2, 1)
points.dt[:] = 0.4
points.F[:] = np.array([0.85, 0, 0, 1.4]) + np.random.default_rng(0).uniform(-0.2, 0.2, points.F.shape)


def evaluate():
    points.guess[:] = 0
    respond(bulk, points, plane_stress=True, tangent=True)


print(min(timeit.repeat(evaluate, number=1, repeat=50)) / COUNT)

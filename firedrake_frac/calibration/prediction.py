"""The model's stress along measured curves."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..config.materials import Material
from ..kernel import driver
from ..kernel.bulk import Bulk
from .curves import Curve

_SLACK_STEPS = 10  # at least, in which a slack specimen recovers


def thinned(curve: Curve, most: int) -> Curve:
    """At most `most` rows, evenly along the curve's course in time and stretch, with its extremes."""
    if len(curve.stretch) <= most:
        return curve
    course = _course(curve)
    rows = np.searchsorted(course, np.linspace(course[0], course[-1], most - 2)).clip(max=len(course) - 1)
    edges = [row - before for row in curve.after_slack for before in (0, 1)]
    rows = np.unique([*rows, curve.stretch.argmax(), curve.stretch.argmin(), *edges])
    time = None if curve.time is None else curve.time[rows]
    after_slack = tuple(np.searchsorted(rows, curve.after_slack).tolist())
    return dataclasses.replace(
        curve, time=time, stretch=curve.stretch[rows], stress=curve.stress[rows], after_slack=after_slack
    )


def _course(curve: Curve) -> np.ndarray:
    """Rises from 0 to 1, half with the stretch travelled and half with time."""
    travel = np.cumsum(np.abs(np.diff(curve.stretch, prepend=1)))
    return travel / travel[-1] if curve.time is None else (travel / travel[-1] + curve.time / curve.time[-1]) / 2


class Predictor:
    def __init__(self, curves: Sequence[Curve], steps: int) -> None:
        """Rows that lie far apart get time steps between them, so that each curve has `steps` or more."""
        self._paths, self._rows = [], []
        for curve in curves:
            time = np.zeros_like(curve.stretch) if curve.time is None else curve.time
            counts = np.ceil(np.diff(_course(curve), prepend=0) * (0 if curve.time is None else steps)).clip(min=1)
            counts[list(curve.after_slack)] += _SLACK_STEPS * (curve.time is not None)
            rows = np.cumsum(counts).astype(int)
            fine = [
                np.interp(np.arange(1, rows[-1] + 1), np.append(0, rows), np.append(start, values))
                for start, values in ((0, time), (1, curve.stretch))
            ]
            is_slack = np.zeros(rows[-1], bool)
            for row in curve.after_slack:
                is_slack[rows[row - 1] : rows[row] - 1] = True
            self._paths.append(driver.Path(curve.mode, fine[0], fine[1], is_slack))
            self._rows.append(rows - 1)

    def __call__(self, material: Material) -> list[np.ndarray]:
        responses = driver.drive(Bulk.of(material), self._paths)
        return [response.nominal_stress[rows] for response, rows in zip(responses, self._rows, strict=True)]

    def volume_changes(self, material: Material) -> list[float]:
        """The largest along each curve, as a share of the volume at rest."""
        responses = driver.drive(Bulk.of(material), self._paths)
        return [float(np.abs(response.volume_ratio - 1).max()) for response in responses]

"""The distributed mesh, its function spaces, and the constant operators between nodes and quadrature points."""

import functools
import hashlib
import math
from typing import Any

import firedrake as fd
import numpy as np
from finat.quadrature import make_quadrature
from mpi4py import MPI

from ..kinematics import Kinematics
from ..reuse import reused
from ..specimen.mesh import Mesh
from .distribution import distribute
from .operator import Operator

# By dimension and element degree. Each rule is symmetric under permutations of the vertices, so a cell has the same
# points however it is oriented on its rank. On tetrahedra those of degrees 3, 4 and 6 are not.
_QUADRATURE_DEGREE = {(2, 1): 2, (2, 2): 4, (3, 1): 2, (3, 2): 2}
_SAME_PLACE = 1e-6  # of a cell's size: far above round-off, and far below the distance between two points


class Spaces:
    """`node_ids` and `point_ids` give the number in the plain mesh of each node and point that this rank owns.

    The material lives at the points, and the damage is integrated at the samples. With quadratic elements the two are
    the same. A linear cell deforms uniformly, so it has one point, which feels the mean over its several samples.
    Values at the samples have the shape (sample, point), so that values at the points broadcast against them.
    """

    def __init__(self, mesh: Mesh, kinematics: Kinematics, degree: int, bernstein: bool, comm: MPI.Intracomm) -> None:
        self.comm, self.kinematics, self.dim, self.degree = comm, kinematics, mesh.dim, degree
        self.mesh, self.cell_ids = distribute(mesh, comm)
        self.displacement = fd.VectorFunctionSpace(self.mesh, "Lagrange", degree)
        self.scalar = fd.FunctionSpace(self.mesh, "Lagrange", degree)
        self.damage = fd.FunctionSpace(self.mesh, "Bernstein", degree) if bernstein else self.scalar

        self._quadrature_spaces: dict[tuple[int, tuple[int, ...]], Any] = {}
        self._sample_degree = _QUADRATURE_DEGREE[self.dim, degree]
        self._point_degree = 1 if degree == 1 else self._sample_degree
        position = fd.SpatialCoordinate(self.mesh)
        if degree == 1 and not kinematics.is_uniform:  # the samples of a linear cell weigh alike, in the forms too
            position = fd.Function(self.within_cells(self.dim)).interpolate(position)
        self._measure = kinematics.measure(position)
        points, self.sample_points = (
            make_quadrature(self.scalar.finat_element.cell, degree).point_set.points
            for degree in (self._point_degree, self._sample_degree)
        )
        self.rule = np.column_stack([1 - points.sum(axis=1), points])
        self.weights = fd.assemble(self.over_points(fd.TestFunction(self.at_points()))).dat.data_ro.copy()
        by_cell = np.argsort(self.at_points().cell_node_list.ravel())
        samples = self.at_samples().cell_node_list
        self.samples = samples.reshape(-1, samples.shape[1] // len(self.rule))[by_cell].T.astype(np.intp, order="C")

        self._damage_value = Operator.interpolating(fd.TrialFunction(self.damage), self.at_samples())
        self.damage_gradient = self._gradient_in(self.damage)
        gradient = kinematics.gradient(trial := fd.TrialFunction(self.displacement))
        self.gradient_size = gradient.ufl_shape[0]
        if gradient == fd.grad(trial):
            self.gradient = (self._gradient_in(self.scalar) if bernstein else self.damage_gradient).for_vectors(
                self.dim
            )
        else:
            self.gradient = Operator.interpolating(gradient, self.at_points(*gradient.ufl_shape))

        cell_nodes, sizes = mesh.nodes_of(mesh.cells[self.cell_ids], degree), mesh.cell_sizes[self.cell_ids]
        self.ghosted_node_ids = self._match(self.displacement, mesh.positions(cell_nodes), cell_nodes, sizes)
        self.positions = mesh.positions(self.ghosted_node_ids)
        self.node_ids = self.ghosted_node_ids[: self.scalar.dof_dset.size]
        point_numbers = self.cell_ids[:, None] * len(self.rule) + np.arange(len(self.rule))
        point_positions = self.rule @ mesh.vertices[mesh.cells[self.cell_ids]]
        self.point_ids = self._match(self.at_points(self.dim), point_positions, point_numbers, sizes)
        self.point_cells = self.point_ids // len(self.rule)
        order = np.argsort(self.ghosted_node_ids)
        self.cell_nodes = order[np.searchsorted(self.ghosted_node_ids, cell_nodes, sorter=order)]  # in VTK's order

    def _gradient_in(self, scalars: Any) -> Operator:
        return Operator.interpolating(fd.grad(fd.TrialFunction(scalars)), self.at_points(self.dim))

    def over_points(self, integrand: Any) -> Any:
        """∫ integrand dV, as a form."""
        return self._over(integrand, self._point_degree)

    def over_samples(self, integrand: Any) -> Any:
        return self._over(integrand, self._sample_degree)

    def _over(self, integrand: Any, degree: int) -> Any:
        return integrand * self._measure * fd.dx(self.mesh, degree=degree)

    def at_points(self, *shape: int) -> Any:
        return self._quadrature_space(self._point_degree, shape)

    def at_samples(self, *shape: int) -> Any:
        return self._quadrature_space(self._sample_degree, shape)

    def _quadrature_space(self, degree: int, shape: tuple[int, ...]) -> Any:
        if (degree, shape) not in self._quadrature_spaces:  # Firedrake takes milliseconds to make one again
            element = fd.FiniteElement("Quadrature", self.mesh.ufl_cell(), degree, quad_scheme="default")
            self._quadrature_spaces[degree, shape] = self._space_of(element, shape)
        return self._quadrature_spaces[degree, shape]

    def _space_of(self, element: Any, shape: tuple[int, ...]) -> Any:
        return (
            fd.TensorFunctionSpace(self.mesh, element, shape=shape) if shape else fd.FunctionSpace(self.mesh, element)
        )

    def within_cells(self, *shape: int) -> Any:
        """Discontinuous, and of the degree of the strains. Unlike a quadrature space it can be plotted and probed."""
        return self._space_of(
            fd.FiniteElement("DG", self.mesh.ufl_cell(), self.degree - 1, variant="equispaced"), shape
        )

    def projected(self, at_points: np.ndarray) -> np.ndarray:
        """The coefficients in `within_cells` of the L² projection, which keeps each cell's integral."""
        points, nodes = self.at_points().cell_node_list, self.within_cells().cell_node_list
        basis = self.rule if self.degree > 1 else np.ones((1, 1))  # (point, node)
        weighted = basis.T * self.weights[points][:, None]
        coefficients = np.empty((nodes.size, *at_points.shape[1:]))
        coefficients[nodes] = np.einsum(
            "cnp,cp...->cn...", np.linalg.solve(weighted @ basis, weighted), at_points[points]
        )
        return coefficients

    def damage_value(self, d: np.ndarray) -> np.ndarray:
        """At the samples."""
        return self._damage_value(d)[self.samples]

    def damage_load(self, density: np.ndarray) -> np.ndarray:
        """The integral of a density at the samples against each basis function of the damage."""
        return self._damage_value.transposed(self.weighted_samples(density))

    def weighted_samples(self, density: np.ndarray) -> np.ndarray:
        """Times their quadrature weights, and in Firedrake's order."""
        weighted = np.empty(self.samples.size)
        weighted[self.samples] = density * (self.weights / len(self.samples))
        return weighted

    def _match(self, space: Any, positions: np.ndarray, numbers: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Matches by position within each cell: the faces of a slit share positions, but never a cell."""
        local = fd.Function(space).interpolate(fd.SpatialCoordinate(self.mesh)).dat.data_ro_with_halos
        matched = np.empty(len(local), np.int64)
        for nodes in space.cell_node_list.T:
            distance = np.linalg.norm(positions - local[nodes, None], axis=2)
            if (distance.min(axis=1) > _SAME_PLACE * sizes).any():
                raise RuntimeError("Firedrake's nodes or quadrature points are not where they are expected")
            matched[nodes] = np.take_along_axis(numbers, distance.argmin(axis=1)[:, None], axis=1)[:, 0]
        return matched

    def nodal_damage(self, coefficients: np.ndarray) -> np.ndarray:
        return coefficients if self.damage is self.scalar else self._to_lagrange(coefficients)

    def damage_coefficients(self, nodal: np.ndarray) -> np.ndarray:
        return nodal if self.damage is self.scalar else self._to_bernstein(nodal)

    @functools.cached_property
    def _to_lagrange(self) -> Operator:
        return Operator.interpolating(fd.TrialFunction(self.damage), self.scalar)

    @functools.cached_property
    def _to_bernstein(self) -> Operator:
        return Operator.interpolating(fd.TrialFunction(self.scalar), self.damage)

    def with_ghosts(self, owned: np.ndarray) -> np.ndarray:
        """Extends values at the owned nodes to all the nodes of this rank's cells."""
        if self.comm.size == 1:
            return owned
        self._exchange.dat.data_wo[:] = owned
        return self._exchange.dat.data_ro_with_halos.copy()

    def on_any_rank(self, marked: np.ndarray) -> np.ndarray:
        """Spreads marks on owned nodes and ghosts to every rank that has the node."""
        if self.comm.size == 1:
            return marked
        dat = self._exchange.dat
        dat.data_wo_with_halos[:] = marked
        dat.local_to_global_begin(fd.op2.INC)
        dat.local_to_global_end(fd.op2.INC)
        return self.with_ghosts(dat.data_ro.copy()) > 0

    @functools.cached_property
    def _exchange(self) -> Any:
        return fd.Function(self.scalar)

    def sum(self, local: Any) -> Any:
        return local if self.comm.size == 1 else self.comm.allreduce(local)

    def max(self, local: np.ndarray | float) -> float:
        """NaN counts as infinite, so that every rank sees it."""
        largest = float(np.asarray(local).max(initial=-np.inf))
        largest = math.inf if math.isnan(largest) else largest
        return largest if self.comm.size == 1 else self.comm.allreduce(largest, MPI.MAX)

    def norm(self, local: np.ndarray) -> float:
        return float(np.sqrt(self.sum(local @ local)))

    def integral(self, density: np.ndarray) -> float:
        return float(self.sum(self.weights @ density))


def spaces_of(mesh: Mesh, kinematics: Kinematics, degree: int, bernstein: bool, comm: MPI.Intracomm) -> Spaces:
    """They hold nothing of a material or a state, so one case on a mesh can hand them to the next."""

    def key() -> tuple:
        digest = hashlib.sha256(mesh.vertices.tobytes() + mesh.cells.tobytes()).digest()
        return digest, mesh.cells.shape, kinematics, degree, bernstein, comm.handle

    return reused("spaces", key, lambda: Spaces(mesh, kinematics, degree, bernstein, comm), most=1)

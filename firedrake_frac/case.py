"""A config with its specimen and load program: everything checked, and Firedrake not yet loaded."""

import dataclasses

import numpy as np

from .config.geometries import MeshFile
from .config.schema import Config
from .specimen.loads import LoadProgram, build_program
from .specimen.specimen import Specimen, build_specimen, check_supports
from .specimen.strips import lay_out

COARSEST = 2.0  # cell size at the crack, in length scales, beyond which the toughness is much overestimated


@dataclasses.dataclass(frozen=True, eq=False)
class Case:
    config: Config
    specimen: Specimen
    program: LoadProgram

    @classmethod
    def of(cls, config: Config) -> "Case":
        program, specimen = build_program(config.loading), build_specimen(config)
        check_supports(specimen, program.control == "force")
        return cls(config, specimen, program)

    def warnings(self) -> list[str]:
        """About input that is allowed, and likely to mislead."""
        config, found = self.config, []
        material, geometry, solver = config.material, config.geometry, config.solver
        if isinstance(geometry, MeshFile):
            key, size = "geometry.file", float(self.specimen.mesh.cell_sizes.min())
            size = (geometry.crack_mesh_size or material.length_scale) if solver.adapt else size
        else:
            key = "geometry.crack_mesh_size"
            size = lay_out(geometry, material.length_scale, config.loading.direction, solver.adapt).crack_size
            if config.loading.direction != "y" and not (solver.adapt or geometry.refined_box):
                found.append("loading.direction: a sheared crack leaves the refined ligament; set solver.adapt=true")
        if size > COARSEST * material.length_scale * (1 + 1e-9):
            found.append(
                f"{key}: cells of {size:.3g} mm are too coarse for material.length_scale, "
                f"and overestimate the strength; use {material.length_scale:g} mm or less at the crack"
            )
        beta_vi = max(part.beta_vi for part in material.parts)
        if beta_vi > 1:
            found.append("material.beta_vi: above 1 it breaks the dissipation inequality")
        if beta_vi > 0 and solver.irreversibility == "history" and self.program.relaxes:
            found.append(
                "solver.irreversibility: the history field does not suit relaxation with beta_vi > 0; "
                "the paper advises solver.irreversibility=dirichlet"
            )
        nu = np.max([part.equilibrium.nu for part in material.parts])
        if solver.degree == 1 and geometry.kinematics != "plane_stress" and nu > 0.45:
            found.append(f"solver.degree: linear elements lock in {geometry.kinematics} at nu = {nu:g}; use 2")
        return found

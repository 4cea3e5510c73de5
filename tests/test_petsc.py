"""What we assume of PETSc and Firedrake, under the options that a user can set."""

import gc

import numpy as np
import pytest
from internals import start_of
from support import QUIET, SMALL, cli, on_mesh, peak, simulate, write_block

import firedrake_frac as frac
from firedrake_frac.fem.stack import check_stack

SHORT = [*SMALL, *QUIET, "loading.max_displacement=0.1"]
PAST_THE_PEAK = [*SMALL, "solver.stop_below_peak=0.98"]


@pytest.fixture(scope="module")
def default():
    return simulate(*PAST_THE_PEAK)


@pytest.mark.parametrize(
    "options",
    ["snes_type:newtontr", "snes_linesearch_type:cp", "ksp_type:fgmres", "snes_convergence_test:skip,snes_max_it:4"],
)
def test_another_method_gives_the_same_peak(default, options):
    assert peak(simulate(*PAST_THE_PEAK, f"solver.petsc.mechanics={{{options}}}"))[0] == pytest.approx(
        peak(default)[0], rel=3e-4
    )


@pytest.mark.parametrize("option", ["snes_type=ksponly", "snes_rtol=0.9", "snes_stol=0.5"])
def test_equilibrium_is_reached_whatever_snes_calls_converged(option):
    problem, rest = start_of(*SMALL, f"solver.petsc.mechanics.{option}")
    trial = problem.mechanics.solve(problem.mechanics.placed(rest.unchanged(0.2)), 1e-8)
    assert np.linalg.norm(problem.forms.equilibrium(trial)) < 1e-8


def test_multigrid_keeps_the_supports_without_a_line_search():
    problem, rest = start_of(*SMALL, "solver=gamg", "solver.petsc.mechanics.snes_type=newtontr")
    start, fixed = problem.mechanics.placed(rest.unchanged(2.0)), problem.model.boundary.fixed
    assert (problem.mechanics.solve(start, 1e-6).u[fixed] == start.u[fixed]).all()


def test_another_preconditioner_does_not_inherit_mumps():
    large = [*SMALL, "solver=reference", "geometry.far_mesh_size=0.4", "geometry.crack_mesh_size=0.4"]
    assert start_of(*large)[0].mechanics.solver.snes.ksp.pc.getFactorSolverType() == "mumps"
    problem, _ = start_of(*large, "solver.petsc.mechanics={pc_type:icc,ksp_type:cg}")
    assert problem.mechanics.solver.snes.ksp.pc.getFactorSolverType() == "petsc"


@pytest.mark.parametrize("options", ["ksp_atol=1", "snes_atol=1 material.crack_model=at1"])
def test_a_damage_solve_that_does_nothing_is_no_result(options):
    with pytest.raises(RuntimeError, match=r"solver\.petsc\.phase_field, the solve for the damage stops short"):
        simulate(*SMALL, *f"solver.petsc.phase_field.{options}".split())


@pytest.mark.parametrize(
    ("key", "right", "others"),
    [
        ("mechanics.pc_type", "lu", []),
        ("mechanics.pc_factor_mat_solver_type", "mumps", []),
        ("mechanics.ksp_rtol", "1e-3", []),
        ("phase_field.sub_pc_type", "ilu", ["material.crack_model=at1"]),
        ("coupled.pc_type", "lu", []),
        ("coupled.pc_factor_mat_solver_type", "mumps", ["material=epdm_rising"]),
    ],
)
def test_a_bad_option_is_one_line_and_leaves_the_folder_usable(inline, key, right, others):
    status, _, errors = inline(*SHORT, *others, f"solver.petsc.{key}=nonesuch", "hydra.run.dir=out")
    assert (status, errors.count("\n")) == (2, 1)
    assert f"solver.petsc.{key.partition('.')[0]}: " in errors
    assert "nonesuch" in errors
    assert inline(*SHORT, *others, f"solver.petsc.{key}={right}", "hydra.run.dir=out")[0] == 0


def test_a_bad_option_leaves_a_stored_run_as_it_was(inline, refusal, tmp_path):
    inline(*SHORT, "hydra.run.dir=out")
    files = [tmp_path / "out" / name for name in ("config.yaml", "summary.json", "history.csv", "checkpoint.h5")]
    before = [path.read_bytes() for path in files]
    refusal("resume", "out", "loading.max_displacement=0.2", "solver.petsc.phase_field.sub_pc_type=nonesuch")
    assert [path.read_bytes() for path in files] == before


def test_a_bad_option_starts_no_sweep(refusal, tmp_path):
    line = refusal("-m", *SHORT, "solver.petsc.mechanics.pc_type=lu,nonesuch", "hydra.sweep.dir=out")
    assert "Unable to find requested PC type nonesuch" in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("option", "warning"),
    [
        ("mechanics.ksp_rtoll=1e-3", "mechanics.ksp_rtoll: PETSc did not use"),
        ("mechanics.snes_atol=1e-3", "mechanics.snes_atol: has no effect"),
        ("coupled.ksp_rtoll=1e-3 material=epdm_rising", "coupled.ksp_rtoll: PETSc did not use"),
        ("coupled.ksp_rtol=1e-3", "coupled: has no effect"),
    ],
)
def test_an_option_without_effect_is_named(inline, option, warning):
    assert warning in inline(*SHORT, *f"solver.petsc.{option}".split())[2]


@pytest.mark.parametrize("changes", [[], ["geometry.kinematics=3d", "solver.linear_solver=multigrid"]])
def test_a_finished_simulation_leaves_no_options_behind(changes):
    """They go with their solvers, so this also shows that those are freed."""
    from petsc4py import PETSc

    counts = []
    for _ in range(2):
        simulate(*SHORT, *changes)
        gc.collect()
        counts.append(len(PETSc.Options().getAll()))
    assert counts[1] <= counts[0]


def test_a_rank_may_have_no_cell(tmp_path):
    block = [*on_mesh(write_block(tmp_path / "two.msh", cell=2, options={"Mesh.Algorithm": 3})), *SHORT[-3:]]
    cli(*block, f"hydra.run.dir={tmp_path}/run", ranks=3)
    results = frac.read_results(tmp_path / "run")
    assert results.summary["cells"] < 3
    assert results.summary["peak_force"] == pytest.approx(peak(simulate(*block))[0], rel=1e-4)


def test_a_stack_that_would_fail_obscurely_is_refused():
    check_stack("2027.4.0.dev0", np.float64)
    with pytest.raises(frac.InputError, match=r"Firedrake 2025\.10\.2 is too old"):
        check_stack("2025.10.2", np.float64)
    with pytest.raises(frac.InputError, match="complex128"):
        check_stack("2026.10.0", np.complex128)

title: Convergence in mesh size, time step, eta_f and k
description: The default specimen, whose size is assumed.
overrides: [solver.stop_below_peak=0.97]
quick: [geometry.width=8, geometry.height=15, geometry.notch_length=3]
cases:
  - geometry.crack_mesh_size: &sizes [0.55mm, 0.275mm, 0.1375mm, 0.07mm]
  - solver.step_scale: &scales [2, 1, 0.5, 0.25]
  - material.eta_f: &viscosities [1e-2 MPa*s, 1e-3 MPa*s, 1e-4 MPa*s, 1e-5 MPa*s]
  - material.residual_stiffness: &stiffnesses [1e-6, 1e-8, 1e-10, 1e-12]
figures:
  mesh: &trend
    kind: trend
    caption: Mesh size at the crack
    x: geometry.crack_mesh_size
    y: [peak_force, displacement_at_peak]
    where: {geometry.crack_mesh_size: *sizes}
  time_step: {<<: *trend, caption: Size of the steps, x: solver.step_scale, where: {solver.step_scale: *scales}}
  eta_f: {<<: *trend, caption: Viscosity of the phase field, x: material.eta_f, log_x: true, where: {material.eta_f: *viscosities}}
  residual_stiffness:
    {<<: *trend, caption: Residual stiffness, x: material.residual_stiffness, log_x: true, where: {material.residual_stiffness: *stiffnesses}}
claims:
  - text: The peak force converges with the mesh
    check: converges
    measure: peak_force
    along: geometry.crack_mesh_size
    tolerance: 0.005
    where: {geometry.crack_mesh_size: *sizes}
  - &small
    text: The default time step is small enough
    check: agrees
    measure: peak_force
    along: solver.step_scale
    where: {solver.step_scale: [1, 0.5, 0.25]}
  - {<<: *small, text: The default eta_f is small enough, along: material.eta_f, where: {material.eta_f: [1e-4 MPa*s, 1e-5 MPa*s]}}
  - {<<: *small, text: The default k is small enough, along: material.residual_stiffness, where: {material.residual_stiffness: [1e-10, 1e-12]}}
  - text: The peak forces are the reference values
    check: equals
    measure: peak_force
    value: [72.36, 71.68, 71.45]
    tolerance: 0.015
    where: &reference {geometry.crack_mesh_size: [0.275mm, 0.1375mm, 0.07mm]}
  - text: The displacements at the peak are the reference values
    check: equals
    measure: displacement_at_peak
    value: [27.70, 27.25, 27.08]
    tolerance: 0.03
    where: *reference

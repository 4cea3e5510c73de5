title: History field, Dirichlet pinning and a bound on the damage
description: The default specimen, whose size is assumed.
quick: [geometry.crack_mesh_size=0.55]
cases:
  - solver.irreversibility: [history, dirichlet, bound]
figures:
  force: {kind: curves, caption: Force against displacement}
  cracks: {kind: cracks, caption: Final damage. Under pinning the diffuse part heals.}
claims:
  - &agree {text: The schemes agree on the peak force, check: agrees, measure: peak_force, along: solver.irreversibility, tolerance: 0.01}
  - {<<: *agree, text: The schemes agree on the displacement at rupture, measure: final_displacement}

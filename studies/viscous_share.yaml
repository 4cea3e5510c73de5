title: What would give approach B a minimum in peak force
description: >-
  The paper finds one at an intermediate rate. This varies what the paper leaves open: the specimen's width, which is
  assumed, the factor 9 in its printed volumetric viscosity, and whether the dissipation counts twice.
overrides: [material=epdm_b, solver.stop_below_peak=0.97]
quick: [geometry.crack_mesh_size=0.55]
cases:
  - reading:
      as it stands: []
      18 mm wide: [geometry.width=18]
      50 mm wide: [geometry.width=50]
      9 eta_vol: [material.branches.0.tau=null, material.branches.0.eta_iso=3.7988, material.branches.0.eta_vol=421.67]
      counted twice: [material.beta_vi=2]
    loading.rate: [0.1mm/min, 12.5mm/min, 25mm/min, 75mm/min, 400mm/min]
figures:
  peaks: {kind: trend, caption: Peak force against rate, x: loading.rate, y: peak_force, panels: reading, log_x: true}
claims:
  - &minimum {text: "As it stands, there is a minimum", check: has_minimum, measure: peak_force, along: loading.rate, where: {reading: as it stands}}
  - {<<: *minimum, text: A specimen 18 mm wide has a minimum, where: {reading: 18 mm wide}}
  - {<<: *minimum, text: A specimen 50 mm wide has a minimum, where: {reading: 50 mm wide}}
  - {<<: *minimum, text: Nine times the volumetric viscosity gives a minimum, where: {reading: 9 eta_vol}}
  - {<<: *minimum, text: Counting the dissipation twice gives a minimum, where: {reading: counted twice}}

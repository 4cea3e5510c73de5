title: Two notches over six decades of rate, approaches A and B
description: The paper's rates are 12.5 to 400 mm/min, and the others show the limits. The specimen's size is assumed.
overrides: [geometry.crack_mesh_size=0.1375]
quick: [geometry.crack_mesh_size=0.55]
cases:
  - approach: {A: [material=epdm], B: [material=epdm_b]}
    loading.rate: [0.1mm/min, 1mm/min, 12.5mm/min, 25mm/min, 75mm/min, 200mm/min, 400mm/min, 10000mm/min, 100000mm/min]
figures:
  force:
    kind: curves
    caption: Force against displacement
    panels: approach
    where: {loading.rate: &paper [12.5mm/min, 25mm/min, 75mm/min, 200mm/min, 400mm/min]}
  peaks: {kind: trend, caption: The peak against the rate, x: loading.rate, y: [peak_force, displacement_at_peak], log_x: true}
  viscous_energy:
    kind: curves
    caption: Viscous free energy, approach B
    y: viscous_free_energy
    where: {approach: B, loading.rate: [1mm/min, 12.5mm/min, 25mm/min, 75mm/min, 200mm/min, 400mm/min, 10000mm/min]}
claims:
  - {text: There are two elastic limits in rate, check: levels_off, measure: peak_force, along: loading.rate, tolerance: 0.005}
  - text: The displacement at the peak falls with rate
    check: falls
    measure: displacement_at_peak
    along: loading.rate
    where: {loading.rate: *paper}
  - {text: Under A the peak force rises with rate, check: rises, measure: peak_force, along: loading.rate, where: {approach: A}}
  - text: Under B the peak force has a minimum at an intermediate rate
    check: has_minimum
    measure: peak_force
    along: loading.rate
    where: {approach: B}
  - text: The viscous free energy is greatest at an intermediate rate
    check: has_maximum
    measure: viscous_free_energy_at_peak
    along: loading.rate
    where: {approach: B}
  - text: The peak forces are the reference values
    check: equals
    measure: peak_force
    value: [68.67, 69.57, 70.09, 71.68, 73.67, 74.61, 75.42, 73.28, 73.67, 73.77, 74.20, 75.80, 77.22, 79.87]
    tolerance: 0.015
    where: &reference {loading.rate: [0.1mm/min, 12.5mm/min, 25mm/min, 75mm/min, 200mm/min, 400mm/min, 10000mm/min]}
  - text: The displacements at the peak are the reference values
    check: equals
    measure: displacement_at_peak
    value: [27.95, 28.18, 28.07, 27.25, 25.37, 24.14, 22.50, 30.53, 30.50, 30.24, 28.87, 26.75, 25.59, 24.36]
    tolerance: 0.03
    where: *reference

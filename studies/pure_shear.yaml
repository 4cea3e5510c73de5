title: Tearing energy of a hyperelastic strip
description: >-
  Rivlin and Thomas: a long crack runs when the energy density ahead of it times the height reaches Gc, here 1 N/mm.
  The height is 200 length scales, and the energy is taken once the crack has grown by 15. All values are assumed.
overrides:
  - material=neo_hooke
  - material.assumed=null # its Gc is what the study sets out to recover
  - geometry=pure_shear
  - geometry.width=60
  - geometry.notch_length=19.5
  - geometry.precrack_length=0.5
  - geometry.refined_box=[19.4,7.48,21.4,7.52]
  - loading.rate=1mm/min
  - loading.max_displacement=3.4
quick: [solver.degree=1]
cases:
  - geometry.crack_mesh_size: [0.03mm, 0.015mm]
figures:
  crack: {kind: curves, caption: Force and crack length against displacement, y: [force, crack_length]}
claims:
  - text: With cells of a fifth of the length scale, the strip tears within 10% of Gc
    check: equals
    measure: tearing_energy
    value: 1
    tolerance: 0.1
    where: {geometry.crack_mesh_size: 0.015mm}
  - {text: The excess falls with the cell size, check: falls, measure: tearing_energy, along: geometry.crack_mesh_size}

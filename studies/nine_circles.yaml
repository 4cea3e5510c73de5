title: The five soft tests of the "nine circles"
description: >-
  Challenges with known answers for a model of strength and toughness, after Kamarei et al. (2026). They are not
  experiments. The strengths are 0.3 MPa in tension and 1 MPa under hydrostatic tension, and Gc is 0.041 N/mm.
overrides: [material=polyurethane, loading.rate=1mm/min, loading.max_displacement=10, solver.stop_below_peak=0.97]
quick: [solver.step_scale=2]
cases:
  - test:
      rod:
        - geometry=mesh
        - geometry.file=${shipped:studies}/rod.geo
        - geometry.kinematics=axisymmetric
        - geometry.grip=ymax
        - "geometry.supports={ymin:[y]}"
      disc:
        - geometry=mesh
        - geometry.file=${shipped:studies}/disc.geo
        - geometry.kinematics=axisymmetric
        - geometry.grip=xmax
        - "geometry.supports={ymin:[y]}"
        - loading.direction=x
    material.length_scale: [0.1mm, 0.05mm, 0.025mm]
  - test:
      pure shear:
        - geometry=pure_shear
        - geometry.width=50
        - geometry.height=5
        - geometry.thickness=0.5
        - geometry.notch_length=9.7
        - geometry.precrack_length=0.3
        - geometry.far_mesh_size=1.5
        - output.tearing_radius=2.4
    material.length_scale:
      0.1mm: [material.length_scale=0.1, "geometry.refined_box=[9.5,2.2,12.8,2.8]", solver.stop_below_peak=0.96]
      0.05mm: [material.length_scale=0.05, "geometry.refined_box=[9.6,2.35,11.6,2.65]", solver.stop_below_peak=0.98]
      0.025mm: [material.length_scale=0.025, "geometry.refined_box=[9.6,2.42,11,2.58]", solver.stop_below_peak=0.99]
  - test:
      edge notch:
        - geometry=sent
        - geometry.width=5
        - geometry.height=25
        - geometry.thickness=0.25
        - material.length_scale=0.04
    geometry.notch_length:  # the short ones leave no room for the tearing energy's domain
      0.025mm: [geometry.notch_length=0.025]
      0.1mm: [geometry.notch_length=0.1]
      0.25mm: [geometry.notch_length=0.25]
      0.5mm: [geometry.notch_length=0.5]
      1mm: [geometry.notch_length=1, output.tearing_radius=1.4]
      1.5mm: [geometry.notch_length=1.5, output.tearing_radius=1.4]
  - test:
      poker chip:
        - geometry=mesh
        - geometry.file=${shipped:studies}/lens.geo
        - geometry.kinematics=axisymmetric
        - geometry.grip=sphere
        - "geometry.supports={plane:[x,y],sphere:[x]}"
        - material.length_scale=0.08
        - solver.stop_below_peak=null
        - loading.max_displacement=0.08
figures:
  notch:
    kind: trend
    caption: The edge notch. The strength alone would bear 0.375 N.
    x: geometry.notch_length
    y: peak_force
    log_x: true
    where: {test: edge notch}
  shear: {kind: curves, caption: The pure-shear strip, x: crack_length, y: tearing_energy, where: {test: pure shear}}
  chip: {kind: cracks, caption: The poker chip's first crack, where: {test: poker chip}}
claims:
  - &rod {text: The rod breaks at 0.3 MPa, check: equals, measure: peak_force, value: 3.770, tolerance: 0.03, where: {test: rod}}
  - {<<: *rod, text: and at a stretch of 1.2342, measure: displacement_at_peak, value: 3.513}
  - {<<: *rod, text: The disc breaks at 0.2727 MPa, value: 2.142, where: {test: disc}}
  - {<<: *rod, text: and at a stretch of 1.1128, measure: displacement_at_peak, value: 0.564, where: {test: disc}}
  - &gc {text: The pure-shear crack runs at Gc, check: equals, measure: tearing_energy, value: 0.041, tolerance: 0.1, where: {test: pure shear}}
  - {<<: *gc, text: and at an opening of 0.465 mm, measure: final_displacement, value: 0.465, tolerance: 0.05}
  - {text: A longer notch is weaker, check: falls, measure: peak_force, along: geometry.notch_length, where: {test: edge notch}}
  - {<<: *rod, text: The shortest notch breaks at the strength, value: 0.375, tolerance: 0.05, where: {geometry.notch_length: 0.025mm}}
  - {<<: *gc, text: The longest ones break at Gc, measure: tearing_energy_at_peak, where: {geometry.notch_length: [1mm, 1.5mm]}}
  - {text: The poker chip's crack starts on the axis, check: below, measure: crack_left_end, value: 0.05, where: &chip {test: poker chip}}
  - {text: and is far from the rim, check: below, measure: longer_crack, value: 2.5, where: *chip}
  - {text: and lies across the pull, check: below, measure: crack_tilt, value: 15, where: *chip}

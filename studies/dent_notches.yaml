title: Two notches of four lengths, approaches A and B
description: At 75 mm/min. The specimen's size is assumed.
overrides: [geometry.crack_mesh_size=0.1375]
quick: [geometry.crack_mesh_size=0.55]
cases:
  - approach: {A: [material=epdm], B: [material=epdm_b]}
    geometry.notch_length: [3mm, 5mm, 7mm, 9mm]
figures:
  force: {kind: curves, caption: Force against displacement, panels: approach}
claims:
  - {text: Longer notches lower the peak force, check: falls, measure: peak_force, along: geometry.notch_length}
  - text: The peak forces are the reference values
    check: equals
    measure: peak_force
    value: [116.27, 89.79, 71.68, 53.91]
    tolerance: 0.015
    where: {approach: A}
  - text: The displacements at the peak are the reference values
    check: equals
    measure: displacement_at_peak
    value: [55.91, 36.89, 27.25, 20.58]
    tolerance: 0.03
    where: {approach: A}

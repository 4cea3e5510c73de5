title: Two offset notches over rates, approaches A and B
description: The specimen's size, the place of the right notch and all rates but 200 mm/min are assumed.
overrides: [geometry=dent_asymmetric]
quick: [material.length_scale=1]
cases:
  - approach: {A: [material=epdm], B: [material=epdm_b]}
    loading.rate: [1mm/min, 25mm/min, 200mm/min]
figures:
  force: {kind: curves, caption: Force against displacement, panels: approach}
  cracks: {kind: cracks, caption: Final cracks on the reference shape}
  snapshots: {kind: snapshots, caption: "The cracks at 200 mm/min, approach A", where: &reference {approach: A, loading.rate: 200mm/min}}
claims:
  - {text: Two cracks grow, check: above, measure: shorter_crack, value: 1}
  - {text: One of them arrests, check: below, measure: crack_ratio, value: 0.9}
  - {text: At higher rates the crack sticks and slips, check: above, measure: bursts, value: 1, where: {loading.rate: [25mm/min, 200mm/min]}}
  - {text: At a very low rate it runs in one go, check: below, measure: bursts, value: 2, where: {loading.rate: 1mm/min}}
  - {text: The peak force is the reference value, check: equals, measure: peak_force, value: 67.29, tolerance: 0.015, where: *reference}
  - text: The displacement at the peak is the reference value
    check: equals
    measure: displacement_at_peak
    value: 25.02
    tolerance: 0.03
    where: *reference

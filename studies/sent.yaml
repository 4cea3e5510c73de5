title: A single notch at two rates, approaches A and B
description: The specimen's size and the lower rate are assumed.
overrides: [geometry=sent]
quick: [material.length_scale=1]
cases:
  - approach: {A: [material=epdm], B: [material=epdm_b]}
    loading.rate: [25mm/min, 200mm/min]
figures:
  force: {kind: curves, caption: Force against displacement, panels: loading.rate}
  snapshots: {kind: snapshots, caption: "The crack at 25 mm/min, approach A", where: {approach: A, loading.rate: 25mm/min}}
claims:
  - text: At 25 mm/min the force drops at initiation, and the specimen tears on under further pull
    check: above
    measure: pull_after_drop
    value: 0.1
    where: {loading.rate: 25mm/min}
  - text: At 200 mm/min the force drops at initiation, and the specimen tears on under further pull
    check: above
    measure: pull_after_drop
    value: 0.1
    where: {loading.rate: 200mm/min}
  - text: The peak force is the reference value
    check: equals
    measure: peak_force
    value: 67.17
    tolerance: 0.015
    where: &reference {approach: A, loading.rate: 200mm/min}
  - text: The displacement at the peak is the reference value
    check: equals
    measure: displacement_at_peak
    value: 21.24
    tolerance: 0.03
    where: *reference

title: Strength between bonded grips
description: >-
  A clamped strip without a notch, and a poker chip of the size and the shear modulus of Gent and Lindley's (1959).
  All other values are assumed.
overrides: [material=neo_hooke, material.assumed=null, loading.rate=1mm/min, solver.stop_below_peak=0.995]
quick: [solver.step_scale=2]
cases:
  - test:
      strip:
        - "material.equilibrium={mu:[0.22],nu:0.499}"
        - material.toughness.gc=0.5
        - geometry.width=24
        - geometry.height=48
        - geometry.thickness=2.5
        - geometry.notch_length=0
    strength:
      0.3MPa: ["material.strength={tension:0.3,hydrostatic:1}"]
      0.4MPa: ["material.strength={tension:0.4,hydrostatic:1}"]
    material.length_scale: [0.18mm, 0.09mm]
  - test:
      chip: &chip
        - geometry=poker_chip
        - "material.equilibrium={mu:[0.59],nu:0.4999}"
        - material.toughness.gc=5
        - material.strength.tension=2
        - loading.max_displacement=0.2
    material.strength.hydrostatic: [1MPa]
    material.length_scale: [0.16mm, 0.08mm]
  - {test: {chip: *chip}, material.strength.hydrostatic: [2MPa], material.length_scale: [0.16mm]}
figures:
  force: {kind: curves, caption: Force against displacement, panels: test}
claims:
  - &moves
    text: Halving the length scale moves the strip's peak by less than 5%
    check: agrees
    measure: peak_force
    along: material.length_scale
    tolerance: 0.05
    where: {test: strip}
  - text: The strip bears its strength times its section
    check: equals
    measure: peak_force
    value: [18, 18, 24, 24]
    tolerance: 0.03
    where: {test: strip}
  - {<<: *moves, text: Nor does it move the chip's first peak, where: &weaker {material.strength.hydrostatic: 1MPa}}
  - text: The chip yields at a mean stress of half the hydrostatic strength, as a thin incompressible layer does
    check: equals
    measure: force_at_onset
    value: [157.1, 157.1, 314.2]
    tolerance: 0.1
    where: {test: chip}
  - {text: Its crack starts on the axis, check: below, measure: crack_left_end, value: 0.05, where: *weaker}
  - {text: and is far from the rim, check: below, measure: longer_crack, value: 6, where: *weaker}

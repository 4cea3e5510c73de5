title: Uniaxial tension of EPDM at three rates
description: The undamaged material at a point. The three rates are assumed.
command: point
overrides: [test=uniaxial]
quick: [test.steps=60]
cases:
  - test.rate: [0.005/s, 0.05/s, 0.5/s]
figures:
  stress: {kind: curves, caption: Stress and dissipated energy against stretch, y: [nominal_stress, viscous_dissipation]}
claims:
  - {text: The stress rises with the rate, check: rises, measure: peak_stress, along: test.rate}
  - {text: The final stresses are the reference values, check: equals, measure: peak_stress, value: [8.57998, 8.70238, 9.29420]}

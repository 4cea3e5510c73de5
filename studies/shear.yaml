title: The notched square of Miehe et al. in shear
description: With the volumetric-deviatoric split, where theirs is spectral, and a mesh that follows the crack.
overrides:
  - material=steel
  - geometry=notched_square
  - loading.direction=x
  - loading.rate=1e-3
  - loading.max_displacement=0.012
  - solver.adapt=true
quick: [solver.degree=1]
cases:
  - material.split: [volumetric_deviatoric]
figures:
  force: {kind: curves, caption: Force against displacement}
  crack: {kind: cracks, caption: The final crack}
claims:
  - {text: One crack grows, check: below, measure: crack_ratio, value: 0.1}
  - {text: It runs towards the lower corner, check: below, measure: crack_heading, value: -20}

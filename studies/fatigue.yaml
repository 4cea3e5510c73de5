title: Fatigue crack growth, and a life curve
description: >-
  A neo-Hookean pure-shear strip with Gc = 1 N/mm is cycled until its crack has grown by at least 12 length scales.
  A small notched strip of EPDM is cycled under a force, to rupture. All sizes and both thresholds are assumed.
overrides: [solver.cycle_jump=true, solver.degree=1, solver.step_scale=15]
quick: [solver.jump_tolerance=0.2]
cases:
  - test:
      growth:
        - material=neo_hooke
        - material.assumed=null
        - material.crack_model=at1
        - material.length_scale=0.4
        - material.fatigue.threshold=10MPa
        - geometry=pure_shear
        - geometry.width=48
        - geometry.height=16
        - geometry.notch_length=18
        - geometry.precrack_length=0
        - geometry.far_mesh_size=4
        - geometry.refined_box=[17.5,7.5,26,8.5]
        - loading=cyclic
        - loading.min_displacement=0
        - output.tearing_radius=7
    opening:
      0.3 mm: [loading.max_displacement=0.3, loading.cycles=360000]
      0.5 mm: [loading.max_displacement=0.5, loading.cycles=74000]
      0.9 mm: [loading.max_displacement=0.9, loading.cycles=11300]
      1.35 mm: [loading.max_displacement=1.35, loading.cycles=3200]
      2 mm: [loading.max_displacement=2, loading.cycles=860]
      3 mm: [loading.max_displacement=3, loading.cycles=220]
  - test:
      life:
        - material.length_scale=1
        - material.fatigue.threshold=100MPa
        - geometry.width=24
        - geometry.height=24
        - geometry.notch_length=5
        - geometry.far_mesh_size=4
        - loading=cyclic_force
        - loading.min_force=0
        - loading.cycles=1000000000
    loading.max_force: [4N, 8N, 16N, 32N, 56N]
figures:
  growth:
    kind: trend
    caption: Crack growth per cycle against the tearing energy
    where: {test: growth}
    x: tearing_energy_in_growth
    y: growth_per_cycle
    log_x: true
    log_y: true
  life:
    kind: trend
    caption: Life against the largest force
    where: {test: life}
    x: loading.max_force
    y: cycles_to_rupture
    log_x: true
    log_y: true
claims:
  - text: Below half of Gc, the growth per cycle is a power of the tearing energy
    check: power_law
    measure: growth_per_cycle
    against: tearing_energy_in_growth
    tolerance: 0.1
    where: {opening: [0.3 mm, 0.5 mm, 0.9 mm, 1.35 mm, 2 mm]}
  - {text: A wider opening grows the crack faster, check: rises, measure: growth_per_cycle, along: opening, where: {test: growth}}
  - {text: A larger force shortens the life, check: falls, measure: cycles_to_rupture, along: loading.max_force, where: {test: life}}
  - {text: Even the least force ruptures the strip, check: above, measure: ruptured, value: 0, where: {test: life}}

title: Toughness that rises or falls with rate, under both readings of r_ref
description: The paper prints r_ref = 200/s, but its effects set in as if it were 200/min. The specimen's size is assumed.
quick: [geometry.crack_mesh_size=0.55]
cases:
  - toughness:
      constant: [material=epdm]
      rising at 200/s: [material=epdm_rising]
      rising at 200/min: [material=epdm_rising, material.toughness.r_ref=200/min]
      falling at 200/s: [material=epdm_falling]
      falling at 200/min: [material=epdm_falling, material.toughness.r_ref=200/min]
    loading.rate: [75mm/min, 400mm/min, 2000mm/min]
  - law: {rising: [material=epdm_rising, material.toughness.r_ref=200/min, loading.rate=400mm/min]}
    solver.max_displacement_step: [0.5mm, 0.25mm, 0.1mm, 0.05mm]
figures:
  force: {kind: curves, caption: Force against displacement, panels: loading.rate, where: {loading.rate: [75mm/min, 400mm/min, 2000mm/min]}}
  time_step:
    kind: trend
    caption: Rising toughness at 400 mm/min against the size of the step
    x: solver.max_displacement_step
    y: [peak_force, displacement_at_90_percent]
    where: {law: rising}
claims:
  - &delays
    text: With r_ref = 200/s, rising Gc delays failure at high rates
    check: rises
    measure: displacement_at_90_percent
    along: toughness
    tolerance: 0.01
    where: {toughness: [constant, rising at 200/s], loading.rate: &high [400mm/min, 2000mm/min]}
  - <<: *delays
    text: With r_ref = 200/min, rising Gc delays failure at high rates
    where: {toughness: [constant, rising at 200/min], loading.rate: *high}
  - &lowers
    text: With r_ref = 200/s, falling Gc lowers the peak at high rates
    check: falls
    measure: peak_force
    along: toughness
    tolerance: 0.01
    where: {toughness: [constant, falling at 200/s], loading.rate: *high}
  - <<: *lowers
    text: With r_ref = 200/min, falling Gc lowers the peak at high rates
    where: {toughness: [constant, falling at 200/min], loading.rate: *high}
  - text: With rising Gc the result converges with the time step
    check: converges
    measure: displacement_at_90_percent
    along: solver.max_displacement_step
    tolerance: 0.005
    where: {law: rising}

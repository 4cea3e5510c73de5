title: Creep rupture at two forces, approaches A and B
description: >-
  The force is ramped in 2 s and held to 40 s. The forces and the specimen's size are assumed. B differs from A in Gc as
  well as in its driving force, so a third material has B's driving force with A's Gc.
overrides: [loading=creep]
quick: [geometry.crack_mesh_size=0.55]
cases:
  - approach: {A: [material=epdm], B: [material=epdm_b], B with Gc of A: [material=epdm_b, material.toughness.gc=10.7]}
    loading.force: [68N, 71N]
figures:
  displacement: {kind: curves, caption: Displacement against time, x: time, y: displacement, panels: loading.force}
claims:
  - {text: "Under A, 71 N ruptures after a delay and 68 N holds", check: rises, measure: ruptured, along: loading.force, where: {approach: A}}
  - &sooner {text: Creep ruptures sooner under B, check: falls, measure: rupture_time, along: approach, where: {approach: [A, B], loading.force: 71N}}
  - &lower {text: Creep ruptures at a lower force under B, check: rises, measure: ruptured, along: approach, where: {approach: [A, B], loading.force: 68N}}
  - {<<: *sooner, text: "At equal Gc, creep ruptures sooner under B", where: {approach: [A, B with Gc of A], loading.force: 71N}}
  - {<<: *lower, text: "At equal Gc, creep ruptures at a lower force under B", where: {approach: [A, B with Gc of A], loading.force: 68N}}

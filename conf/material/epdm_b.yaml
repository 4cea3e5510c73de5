# Approach B: viscous dissipation drives the crack too.
defaults: [epdm, _self_]
beta_vi: 1
toughness: {gc: 12.0}

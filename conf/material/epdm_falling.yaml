# Toughness falls to a quarter above r_ref. For the other reading of the paper: material.toughness.r_ref=200/min
defaults: [epdm, _self_]
toughness: {gc_fast: 2.675, r_ref: 200/s}

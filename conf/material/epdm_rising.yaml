# Toughness doubles above r_ref. For the other reading of the paper: material.toughness.r_ref=200/min
defaults: [epdm, _self_]
toughness: {gc_fast: 21.4, r_ref: 200/s}

# A wide strip between long grips, for tearing energy. All dimensions are assumed.
defaults: [dent, _self_]
kind: pure_shear
width: 80
height: 15
notch_length: 18
precrack_length: 2

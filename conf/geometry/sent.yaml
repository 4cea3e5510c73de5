# One notch, from the left. All dimensions are assumed.
defaults: [dent, _self_]
kind: sent
notch_length: 10

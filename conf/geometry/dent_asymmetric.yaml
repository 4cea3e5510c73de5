# The left notch lies at notch_height. That the right one lies as far below the top is assumed, as is the size.
defaults: [dent, _self_]
kind: dent_asymmetric
notch_length: 9
notch_height: 27.5
crack_mesh_size: null # twice the length scale

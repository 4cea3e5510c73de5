defaults: [uniaxial, _self_]
mode: pure_shear
rate: 0.1
max_stretch: 1.6

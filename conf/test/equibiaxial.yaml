defaults: [uniaxial, _self_]
mode: equibiaxial
rate: 0.1
max_stretch: 1.6

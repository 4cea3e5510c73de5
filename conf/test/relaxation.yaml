defaults: [uniaxial, _self_]
rate: 1
max_stretch: 2
hold_time: 11

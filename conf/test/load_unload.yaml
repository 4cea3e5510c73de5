defaults: [uniaxial, _self_]
unload: true

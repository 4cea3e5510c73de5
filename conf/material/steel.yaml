# The brittle solid of Miehe et al. (2010): E = 210 GPa, nu = 0.3, and l = 0.015 mm, which is twice length_scale.
equilibrium: {mu: [80769.23], alpha: [2], nu: 0.3}
branches: []
beta_vi: 0
toughness: {gc: 2.7}
length_scale: 0.0075mm
eta_f: 1.0e-4
residual_stiffness: 1.0e-10

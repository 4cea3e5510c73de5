# A hyperelastic rubber with assumed, round parameters.
equilibrium: {mu: [1], alpha: [2], nu: 0.48}
branches: []
beta_vi: 0
toughness: {gc: 1}
length_scale: 0.075mm
eta_f: 1.0e-4
residual_stiffness: 1.0e-10
assumed: {gc: 1, nu: 0.48}

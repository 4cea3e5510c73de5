# EPDM rubber as identified by Dammaß et al., approach A: only stored energy drives the crack.
equilibrium: {mu: [-1.103, 0.0105], alpha: [-4.883, 7.951], nu: 0.48}
branches:
  - {mu: [-0.385, 1.0e-6], alpha: [-4.29, 8.4], nu: 0.48, tau: 2.3s}
beta_vi: 0
toughness: {gc: 10.7, gc_fast: null, r_ref: 200, steepness: null}
length_scale: 0.275mm
eta_f: 1.0e-4
residual_stiffness: 1.0e-10
assumed: {nu: 0.48} # the paper had no data on the lateral strain

# The square of Miehe et al. (2010), with a clamped top. Goes with material=steel.
defaults: [sent, _self_]
width: 1
height: 1
thickness: 1
notch_length: 0.5
kinematics: plane_strain

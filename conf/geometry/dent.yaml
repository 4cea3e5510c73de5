# Two facing notches. Width, height and thickness are assumed: the paper gives them only in figures.
kind: dent
width: 25
height: 75
thickness: 2
notch_length: 7
crack_mesh_size: null # the length scale
kinematics: plane_stress
symmetry: true

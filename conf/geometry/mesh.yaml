# Your own gmsh file, in mm.
kind: mesh
file: ???
grip: ??? # the group that is pulled
supports: ??? # the axes that each group is held along: {bottom: [x, y], top: []}
initial_crack: null # a group, or points: [[0, 0.5], [0.5, 0.5]]
thickness: 2
kinematics: plane_stress

# Algebraic multigrid in place of factorization, for large and 3D problems.
defaults: [default, _self_]
linear_solver: gamg

# The paper's plain staggered scheme, with full Newton solves. Tolerances and step control are the default's.
defaults: [default, _self_]
scheme: plain

# The search starts at material.toughness.gc.
defaults:
  - config
  - override geometry: sent
  - _self_

data: ??? # [{rate: 25mm/min, displacement_at_peak: 23.4}, ...], or the path of a YAML file with that list
fit:
  tolerance: 0.003 # on Gc, relative
  max_runs: 10 # for each test

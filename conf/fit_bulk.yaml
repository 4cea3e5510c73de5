defaults:
  - material: epdm # only its fracture parameters are used, to complete the file that is written
  - site: default
  - common
  - _self_

data: ??? # [{file: a.csv, test: uniaxial}, ...], or the path of a YAML file with that list
fit:
  law: ogden # or yeoh, mooney_rivlin, gent, arruda_boyce; a list of them, or all, compares them
  branch_law: null # the same as law
  terms: null # 2 of Ogden's, 3 of Yeoh's
  branches: null # 1, or as many as DMA data need
  branch_terms: null # as many as terms; 1 beside DMA data
  nu: null # Poisson's ratio, which is not fitted; 0.48 is assumed
  paper_bounds: false # alpha below -1 or above 2
  fixed: {} # such as {equilibrium.alpha.0: 2, branches.0.tau: 2.3}
  starts: 10
  seed: 0
  steps: 300 # time steps along each curve, at least
  shift: auto # wlf, arrhenius: for DMA data at several temperatures
  reference: null # its temperature; 23degC, if the data come near that

sweep:
  cores: null # all that this process may use
  ranks: 1 # for each case
  max_cases: 500

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}

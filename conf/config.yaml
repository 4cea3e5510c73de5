# A bare number is in N, mm, s or MPa. Any quantity may carry a unit instead: 75mm/min, 2.3s, 0.275mm.
defaults:
  - material: epdm
  - geometry: dent
  - loading: monotonic
  - solver: default
  - output: default
  - site: default
  - common
  - _self_

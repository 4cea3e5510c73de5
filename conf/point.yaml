defaults:
  - material: epdm
  - test: uniaxial
  - site: default
  - common
  - _self_

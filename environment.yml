# What Firedrake is built on. scripts/frac sets this up by itself; docs/installation.md says how to use it on your own.
name: firedrake-frac
channels:
  - conda-forge
dependencies:
  - python=3.12.15
  - petsc=3.26.0=real*
  - petsc4py=3.26.0
  - openmpi=5.0.11
  - mpi4py=4.1.2
  - numpy=2.4.6
  - scipy=1.17.1
  - h5py=3.16.0
  - rtree=1.4.1
  - python-gmsh=4.15.2
  - occt=8.0.0=novtk*  # gmsh's CAD kernel, whose other build brings 2 GB of graphics
  # Firedrake compiles C as it runs. The rest is for building it, and libsupermesh.
  - c-compiler=2.0.0
  - cxx-compiler=2.0.0
  - fortran-compiler=2.0.0
  - cmake=4.4.4
  - cython=3.3.0
  - ninja=1.13.2
  - pkg-config=0.29.2
  - pkgconfig=1.6.0
  - pybind11=3.1.0
  - setuptools=84.0.0
  - pip=26.2.1
  - pip:
      - -r scripts/stack/libraries.txt

"""The discrete problems, on Firedrake and PETSc. No files, no Hydra."""

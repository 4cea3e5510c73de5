"""Time stepping. It writes no file and prints nothing."""

from .. import fem  # noqa: F401  It sets PETSc's options, so it must load before PETSc does.

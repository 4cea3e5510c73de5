# Sourced by the other scripts: sets the stack up if it is missing, then activates it for this checkout.
# shellcheck shell=bash

checkout=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
cache=${FRAC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/firedrake-frac}
versions=$(cat "$checkout/environment.yml" "$checkout"/scripts/stack/*.txt | cksum | cut -d' ' -f1)
ready=$cache/ready-$(uname -m)-${FRAC_STACK:-auto}-$versions

if [ "$(id -u)" = 0 ]; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
# A home folder can outlive the machine whose MPI it was built against.
if [ -x "$ready/bin/python" ] && { [ -x "$ready/bin/mpicc" ] || command -v mpicc >/dev/null; }; then
    prefix=$(readlink "$ready")
else
    prefix=$("$checkout/scripts/build-stack" --cache "$cache" --link "$ready" </dev/null)
fi

export PATH=$prefix/bin:$PATH
# The package is not installed into the shared stack, so that each checkout runs its own code.
export PYTHONPATH=$checkout${PYTHONPATH:+:$PYTHONPATH} PYTHONSAFEPATH=1 PYTHONNOUSERSITE=1
unset PETSC_DIR PETSC_ARCH PYTHONHOME
# The package sets this too, but too late for a script that imports NumPy first, whose BLAS then spins on every core.
export OMP_NUM_THREADS=${OMP_NUM_THREADS:-1}

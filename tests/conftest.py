import logging
import sys

import pytest
import support  # noqa: F401  It records the environment before any test starts MPI.

from firedrake_frac.cli.main import main


@pytest.fixture
def inline(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, from an empty folder. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["firedrake-frac"])

    def run(*words):
        capsys.readouterr()
        status = main(list(map(str, words)))
        return (status, *capsys.readouterr())

    yield run
    log = logging.getLogger("firedrake_frac")
    log.handlers, log.propagate = [], True


@pytest.fixture
def refusal(inline):
    """The one line with which a command refuses bad input."""

    def run(*words):
        status, _, errors = inline(*words)
        assert status == 2
        assert errors.count("\n") == 1, errors
        return errors

    return run

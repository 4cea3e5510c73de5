"""The set-up of the stack, with short commands for its stages. The real ones have made the stack that runs this."""

import configparser
import os
import signal
import socket
import subprocess
import sys

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT, wait_until

STACK = ROOT / "scripts/stack"
# Two stages, each of which runs a line of shell in the stack's folder.
TWO_STAGES = """
import sys
from pathlib import Path
from stages import SetUpError, Stack, Stage
folder = Path(sys.argv[1])
stack = Stack(folder, folder / "env", gigabytes=0)
def first():
    stack.run("sh", "-c", f"cd {folder}; mkdir -p env/bin; touch env/bin/python; echo first >> ran")
def second():
    stack.run("sh", "-c", f"cd {folder}; {sys.argv[2]} && echo second >> ran")
try:
    stack.complete([Stage("First", first), Stage("Second", second)], "Setting up")
except SetUpError as error:
    sys.exit(f"error: {error}")
"""


def in_the_stacks_folder(program, *words, **how):
    environment = os.environ | {"PYTHONPATH": str(STACK), "PYTHONDONTWRITEBYTECODE": "1"} | how.pop("env", {})
    command = [sys.executable, "-c", program, *map(str, words)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **how)


def two_stages(folder, second="true", **how):
    return in_the_stacks_folder(TWO_STAGES, folder, second, **how)


def stages_run(folder):
    return (folder / "ran").read_text().split()


def test_twenty_copies_at_once_run_each_stage_once(tmp_path):
    copies = [two_stages(tmp_path, "sleep 0.5") for _ in range(20)]
    errors = [copy.communicate(timeout=100)[1] for copy in copies]
    assert [copy.returncode for copy in copies] == [0] * 20
    assert stages_run(tmp_path) == ["first", "second"]
    assert sum("[2/2] Second" in text for text in errors) == 1


def test_a_command_that_outlives_a_killed_set_up_keeps_the_next_one_waiting(tmp_path):
    killed = two_stages(tmp_path, "touch begun; until [ -e go ]; do sleep 0.05; done; echo orphan >> ran; false")
    wait_until((tmp_path / "begun").exists)
    killed.send_signal(signal.SIGKILL)
    killed.wait()
    again = two_stages(tmp_path)
    assert again.stderr.readline().startswith("Waiting")
    (tmp_path / "go").touch()
    again.communicate(timeout=100)
    assert stages_run(tmp_path) == ["first", "orphan", "second"]


@pytest.mark.parametrize(
    ("failing", "cause"),
    [("cat ran > /dev/full", "not enough disk space"), ("echo 'error: no such header'; false", "no such header")],
)
def test_a_failure_ends_in_one_line_and_the_next_try_goes_on(tmp_path, failing, cause):
    errors = two_stages(tmp_path, failing).communicate(timeout=100)[1].splitlines()
    assert [line for line in errors if not line.startswith(("Setting up", "["))] == errors[-1:]
    assert cause in errors[-1]
    two_stages(tmp_path).communicate(timeout=100)
    assert stages_run(tmp_path) == ["first", "second"]


def test_a_purged_environment_is_made_anew(tmp_path):
    two_stages(tmp_path).communicate(timeout=100)
    (tmp_path / "env/bin/python").unlink()
    two_stages(tmp_path).communicate(timeout=100)
    assert stages_run(tmp_path) == ["first", "second"] * 2


def last_line_of_frac(cache, **variables):
    environment = os.environ | {"FRAC_CACHE": str(cache), "FRAC_STACK": ""} | variables
    result = subprocess.run([ROOT / "scripts/frac"], env=environment, capture_output=True, text=True, timeout=200)
    assert (result.returncode, result.stdout, result.stderr.count("error")) == (1, "", 1), result.stderr
    return result.stderr.splitlines()[-1]


def test_without_a_network_the_set_up_says_so(tmp_path):
    with socket.socket() as deaf:  # bound, so that the port is this test's own, and not listening
        deaf.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        names = ("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY", "PIP_PROXY")
        at_once = {"PIP_RETRIES": "1", "MAMBA_MAX_RETRIES": "0", "CONDA_REMOTE_MAX_RETRIES": "0"}
        line = last_line_of_frac(tmp_path, no_proxy="", NO_PROXY="", **at_once, **dict.fromkeys(names, proxy))
    assert line.startswith("error: no network")


def test_bad_settings_are_refused_at_once(tmp_path):
    assert "choose conda or source" in last_line_of_frac(tmp_path, FRAC_STACK="sauce")
    assert "without spaces" in last_line_of_frac(tmp_path / "my cache")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "settings",
    [
        "channel_alias: 'https://mirror.example/conda'  # ours",
        "channel_alias: https://other.example\ncustom_channels:\n  conda-forge: https://mirror.example/conda",
    ],
)
def test_rattler_is_given_the_users_mirror(tmp_path, settings):
    (tmp_path / ".condarc").write_text(f"channels:\n  - conda-forge\n{settings}\n")
    home = {"HOME": str(tmp_path), "CONDARC": "", "CONDA_CHANNEL_ALIAS": ""}
    asked = in_the_stacks_folder("from with_rattler import mirror; print(mirror())", env=home)
    assert asked.communicate(timeout=100)[0] == "https://mirror.example/conda\n"


def test_the_pins_are_all_read_and_satisfy_the_package():
    specs = in_the_stacks_folder("import versions; print(*versions.conda_specs())").communicate(timeout=100)[0].split()
    *listed, from_pypi = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert specs == listed
    lines = (ROOT / from_pypi["pip"][0].removeprefix("-r ")).read_text().lower().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    pinned |= dict(spec.removeprefix("python-").split("=")[:2] for spec in specs)
    settings = configparser.ConfigParser()
    settings.read(ROOT / "setup.cfg")
    for needed in map(Requirement, settings["options"]["install_requires"].strip().splitlines()):
        assert pinned[needed.name] in needed.specifier

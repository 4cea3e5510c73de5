"""Run folders as a SLURM job array."""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..config.launch import Site
from ..errors import INTERRUPTED, InputError
from ..results.storage import write_atomically

SCRIPT = "job.sh"
_PASSED_ON = ("PYTHONPATH", "PYTHONSAFEPATH", "OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM")


def batch_script(folder: Path, cases: Sequence[Path], site: Site) -> str:
    """Only `site.setup` and `site.launch` are shell code. Everything else is quoted."""
    options = [
        f"--job-name=frac-{re.sub(r'[^A-Za-z0-9_.-]', '_', folder.name)[:40]}",
        f"--array=0-{len(cases) - 1}" + (f"%{site.max_parallel}" if site.max_parallel else ""),
        f"--nodes={site.nodes}",
        f"--ntasks={site.ranks}",
        f"--time={math.ceil(site.time / 60)}",
        "--output=slurm-%A_%a.out",
        "--open-mode=append",
        "--requeue",
        *(
            f"--{name}={shlex.quote(value)}"
            for name, value in (("partition", site.partition), ("account", site.account))
            if value
        ),
        *site.options,
    ]
    program = f"{shlex.quote(sys.executable)} -m firedrake_frac"
    lines = [
        "#!/bin/bash",
        *(f"#SBATCH {option}" for option in options),
        "",
        *(f"export {name}={shlex.quote(os.environ[name])}" for name in _PASSED_ON if name in os.environ),
        *site.setup,
        f"cd {shlex.quote(str(folder.absolute()))} || exit",
        f"cases=({' '.join(shlex.quote(f'./{case.relative_to(folder)}') for case in cases)})",
        "",
        f"seconds=$(({int(site.time - site.grace)} - SECONDS))",
        f'{site.launch} {program} resume "${{cases[SLURM_ARRAY_TASK_ID]}}" --seconds=$seconds',
        "status=$?",
        f"if [ $status = {INTERRUPTED} ]; then  # it has checkpointed, and has more to do",
        '    exec scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"',
        "fi",
        *([f"flock .report.lock {program} report ."] if list(cases) != [folder] else []),
        "exit $status",
    ]
    return "\n".join(lines) + "\n"


def require_sbatch() -> None:
    if not shutil.which("sbatch"):
        raise InputError(
            "sbatch is not on the PATH; submit from a cluster's login node, or see the script with --dry-run"
        )


def submit_script(folder: Path, script: str) -> str:
    """Returns the job's number."""
    write_atomically(folder / SCRIPT, script)
    result = subprocess.run(["sbatch", "--parsable", SCRIPT], cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode:
        complaint = "; ".join(result.stderr.strip().splitlines())
        raise InputError(f"{complaint}. The cases are prepared: mend the site, then `submit resume {folder}`")
    return result.stdout.strip().partition(";")[0]

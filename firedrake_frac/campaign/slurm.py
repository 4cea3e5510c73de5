"""Run folders as a SLURM job array."""

import math
import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from ..config.launch import Site
from ..errors import INTERRUPTED, InputError
from ..running.ranks import conda_mpiexec

# sbatch starts another component of a job wherever a directive holds "hetjob" or "packjob".
_UNFIT_FOR_NAME = re.compile(r"[^A-Za-z0-9_.-]|(?i:(?<=het)j(?=ob)|(?<=pack)j(?=ob))")
_PASSED_ON = (
    "PYTHONPATH",
    "PYTHONSAFEPATH",
    "PYTHONNOUSERSITE",
    "OMPI_ALLOW_RUN_AS_ROOT",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
)


def batch_script(folder: Path, cases: Sequence[Path], site: Site) -> str:
    """Only `site.setup` and `site.launch` are shell code. Everything else is quoted."""
    options = [
        f"--job-name=frac-{_UNFIT_FOR_NAME.sub('_', folder.name)[:40]}",
        f"--array=0-{len(cases) - 1}" + (f"%{site.max_parallel}" if site.max_parallel else ""),
        f"--nodes={site.nodes}",
        f"--ntasks={site.ranks}",
        f"--time={math.ceil(site.time / 60)}",
        f"--output={_directive_quoted(_output_pattern(folder))}",
        "--open-mode=append",
        "--requeue",
        *(
            f"--{name}={_directive_quoted(value)}"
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
        *([f'export PATH={shlex.quote(str(mpiexec.parent))}:"$PATH"'] if (mpiexec := conda_mpiexec()) else []),
        f"cd {shlex.quote(str(folder.absolute()))} || exit",
        f"cases=({' '.join(shlex.quote(f'./{case.relative_to(folder)}') for case in cases)})",
        "",
        "trap 'exit 143' TERM  # when cancelled, wait for the checkpoint, and do not requeue",
        'task="${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"',
        f"seconds=$(({int(site.time)} - SECONDS))",
        "# SLURM may have granted less.",
        'end=$(SLURM_TIME_FORMAT=%s squeue --noheader --format=%e --jobs="$task" || true)',
        "if [[ $end =~ ^[0-9]+$ ]] && left=$((end - $(date +%s))) && ((left < seconds)); then seconds=$left; fi",
        "status=0",
        f'{site.launch} {program} resume "${{cases[SLURM_ARRAY_TASK_ID]:?}}" '
        f"--seconds=$((seconds - {math.ceil(site.grace)})) || status=$?",  # the setup may have run `set -e`
        f"if [ $status = {INTERRUPTED} ]; then  # it has checkpointed, and has more to do",
        '    scontrol requeue "$task" && exit',
        '    echo "error: SLURM does not requeue this job; to go on: submit resume $PWD" >&2',
        "fi",
        *([f"flock .report.lock {program} report ."] if list(cases) != [folder] else []),
        "exit $status",
    ]
    return "\n".join(lines) + "\n"


def _output_pattern(folder: Path) -> str:
    """SLURM puts the folder before a relative pattern, and then expands % in all of it. A backslash turns that off."""
    path, name = str(folder.resolve()), "slurm-%A_%a.out"
    if "%" not in path and "\\" not in path:
        return name
    if not path.isprintable():
        raise InputError(f"{path!r}: SLURM cannot write into a folder of this name; choose another")
    return path.replace("\\", "\\\\") + "/slurm-all.out" if "\\" in path else f"{path.replace('%', '%%')}/{name}"


def _directive_quoted(text: str) -> str:
    """sbatch reads quotes as a shell does, but takes a backslash for an escape even between single ones."""
    return shlex.quote(text).replace("\\", "\\\\")

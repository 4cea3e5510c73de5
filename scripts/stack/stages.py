"""Runs the stages of a set-up: each once, under a lock, with its progress shown and its failure put in one line."""

from __future__ import annotations

import contextlib
import fcntl
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_SECONDS_PER_DOT = 5
_FULL_BELOW = 20e6  # bytes free
_FULL = re.compile(r"No space left on device|Disk quota exceeded|Write failed|Failure writing output", re.IGNORECASE)
_UNTRUSTED = re.compile(r"certificate.verify.failed|SSL certificate|invalid peer certificate", re.IGNORECASE)
_OFFLINE = re.compile(
    r"(could not|couldn't|failed to|unable to) (resolve (host|proxy|')|connect|establish a new connection)|dns error"
    r"|name resolution|failure resolving|Network is unreachable|Connection (refused|reset|failed)"
    r"|timed out|Timeout was reached|ProxyError",
    re.IGNORECASE,
)
# What would point the builds at another Python, compiler or PETSc, or make one of them a rank of the caller's job.
_MISLEADING = re.compile(
    r"PYTHON(PATH|HOME)$|PETSC_(DIR|ARCH|OPTIONS)$|PIP_(USER|TARGET|PREFIX)$|(PMIX?|PRTE|SLURM)_|OMPI_(MCA|COMM_WORLD)"
)


class SetUpError(Exception):
    """The message is one line, and names the cause."""


class CommandFailed(SetUpError):
    """For a reason of its own: neither the disk nor the network is at fault."""

    def __init__(self, message: str, output: str) -> None:
        super().__init__(message)
        self.output = output


class Stage(NamedTuple):
    title: str
    action: Callable[[], None]  # must bear being run again after an interruption
    key: str = ""  # it is run again when this changes


def say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def checksum(*texts: object) -> str:
    return f"{zlib.crc32(repr(texts).encode()):08x}"


class Stack:
    """A folder that holds an environment, the marks of its finished stages, and their logs."""

    def __init__(self, folder: Path, prefix: Path, gigabytes: float) -> None:
        self.folder, self.prefix, self._gigabytes = folder, prefix, gigabytes
        self.environment = {name: value for name, value in os.environ.items() if not _MISLEADING.match(name)}
        self.environment.update(PYTHONNOUSERSITE="1", PIP_USER="0", PIP_REQUIRE_VIRTUALENV="0", PIP_NO_INPUT="1")
        self.environment["PATH"] = f"{prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
        self._log, self._lock = folder / "set-up.log", -1

    def is_done(self, stage: Stage) -> bool:
        return self._mark(stage).exists()

    def _mark(self, stage: Stage) -> Path:
        return self.folder / "-".join(filter(None, ("done", stage.action.__name__, stage.key)))

    def complete(self, stages: Sequence[Stage], announcement: str) -> None:
        with self._locked():
            if not (self.prefix / "bin/python").exists():  # as when a cluster has purged old files
                for mark in self.folder.glob("done-*"):
                    mark.unlink()
            if not self.is_done(stages[0]):
                self._check_room()
                say(announcement)
            self.prepare()
            for number, stage in enumerate(stages, start=1):
                if not self.is_done(stage):
                    self._run_stage(stage, f"[{number}/{len(stages)}]")

    def prepare(self) -> None:
        """What the stages need of the machine. It has the terminal, where a password may be asked for."""

    def _run_stage(self, stage: Stage, counter: str) -> None:
        started, self._log = time.monotonic(), self.folder / f"{stage.action.__name__}.log"
        say(f"{counter} {stage.title} ", end="")
        try:
            stage.action()
            self._mark(stage).touch()
        except BaseException:
            say("")
            raise
        say(f" {time.monotonic() - started:.0f} s")

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """Commands inherit the lock, so that one which outlives a killed set-up keeps the next one waiting."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say(f"Waiting for another process that is setting up {self.folder}")
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError as error:
                raise SetUpError(f"{self.folder} takes no file locks; set FRAC_CACHE to a folder that does") from error
            self._lock = lock.fileno()
            yield

    def _check_room(self) -> None:
        used = sum(path.lstat().st_size for path in self.folder.rglob("*"))
        if shutil.disk_usage(self.folder).free + used < self._gigabytes * 1e9:
            raise SetUpError(self._no_room())

    def _no_room(self) -> str:
        return (
            f"not enough disk space in {self.folder.parent}, where the set-up needs {self._gigabytes:g} GB; "
            "free some, or set FRAC_CACHE to another folder, and run the same command again"
        )

    def pip(self, *words: object, **variables: str) -> None:
        """Installs into the environment. pip would take a package that it had begun to unpack for a whole one."""
        conda = self.prefix / "conda-meta"
        for record in self.prefix.glob("lib/python*/site-packages/*.dist-info"):
            is_pips = not conda.exists() or record.stat().st_mtime > conda.stat().st_mtime
            if is_pips and not all(_has_text(record / name) for name in ("INSTALLER", "RECORD")):
                shutil.rmtree(record)
        self.run(self.prefix / "bin/python", "-m", "pip", "--disable-pip-version-check", "install", *words, **variables)

    def run(self, *words: object, **variables: str) -> None:
        """The output is gathered in memory, since a full disk would cut the log short before it names the cause."""
        command = list(map(str, words))
        with subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**self.environment, **variables},
            pass_fds=[self._lock],
        ) as process:
            try:
                output = _output_with_dots(process)
            except BaseException:
                process.terminate()
                raise
        with contextlib.suppress(OSError), self._log.open("a", encoding="utf-8") as log:
            log.write(f"$ {' '.join(command)}\n{output}\n")
        if shutil.disk_usage(self.folder).free < _FULL_BELOW:  # not every tool notices that a file was cut short
            raise SetUpError(self._no_room())
        if process.returncode:
            raise self._failure(output, process.returncode)

    def _failure(self, output: str, status: int) -> SetUpError:
        scratch, again = tempfile.gettempdir(), "and run the same command again"
        if shutil.disk_usage(scratch).free < _FULL_BELOW:
            return SetUpError(f"not enough disk space in {scratch}; free some, or set TMPDIR, {again}")
        if _FULL.search(output):  # the command has cleared up after itself, or has met a quota
            return SetUpError(f"{self._no_room()} (it also writes to {scratch})")
        if _UNTRUSTED.search(output):
            mend = "set SSL_CERT_FILE and PIP_CERT to your site's certificates"
            return SetUpError(f"the package server's certificate is not trusted; {mend}, {again}")
        if _OFFLINE.search(output):
            return SetUpError(f"no network: the package server cannot be reached; connect, or set https_proxy, {again}")
        errors = re.findall(r"^.*\b(?:error|critical)\b.*", output, re.MULTILINE | re.IGNORECASE)
        last = f"killed by signal {-status}" if status < 0 else (errors or output.strip().splitlines() or [""])[-1]
        return CommandFailed(f"the set-up failed: {last.strip()[:200]} (the log is {self._log})", output)


def _has_text(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _output_with_dots(process: subprocess.Popen) -> str:
    while True:
        try:
            return process.communicate(timeout=_SECONDS_PER_DOT)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            say(".", end="")

"""Runs programs, and keeps slow results outside the checkout."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

import arbor

HERE = Path(__file__).parent
ARBOR = Path(arbor.__path__[0])
CC = os.environ.get("CC", "cc")
CXX = os.environ.get("CXX", "c++")


class BenchError(Exception):
    """A measurement could not be made, or must not be trusted."""


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(*command: str | Path, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> str:
    """Returns the standard output. env adds to the environment."""
    try:
        result = subprocess.run(command, cwd=cwd, env={**os.environ, **(env or {})}, capture_output=True)
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if result.returncode != 0:
        output = (result.stdout + result.stderr).decode(errors="replace")
        raise BenchError(f"{' '.join(map(str, command))} failed:\n{output}")
    return result.stdout.decode(errors="replace")


def cache() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "arbpkg-bench"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def cached(name: str, inputs: list[str], make: Callable[[Path], None]) -> Path:
    """Returns the folder that make filled for these inputs. It appears whole or not at all."""
    folder = cache() / f"{name}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}"
    if not folder.exists():
        draft = Path(tempfile.mkdtemp(prefix="draft-", dir=cache()))
        try:
            make(draft)
            if not folder.exists():
                draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder


def native_macros(compiler: str) -> str:
    """Identifies both the compiler and what -march=native means to it."""
    macros = run(compiler, "-march=native", "-dM", "-E", "-x", "c", os.devnull)
    return "\n".join(sorted(macros.splitlines()))


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())

"""Builds a model's catalogue for the Arbor that is imported, and loads it."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from arbpkg import _command, _store
from arbpkg._diagnostics import BuildError, BuildWarning, Diagnostic, fault, warn

if TYPE_CHECKING:
    import arbor

__all__ = ["BuildError", "BuildWarning", "Diagnostic", "build", "load"]


def load(model: str | os.PathLike[str], name: str | None = None) -> arbor.catalogue:
    """Returns the catalogue of the package in the folder `model`, as its sources are now.

    `name` chooses among several catalogues. Any number of processes may call this at once.
    Faults raise BuildError, and warnings are issued as BuildWarning.
    """
    library = _build(Path(model), name, cpu=None)
    import arbor

    return arbor.load_catalogue(str(library))


def build(model: str | os.PathLike[str], name: str | None = None, *, cpu: str | None = None) -> Path:
    """Is like load, but returns the library's path, FOLDER/NAME-catalogue.so.

    The file never changes: other code gets another folder. `cpu` is as for `arbpkg build --cpu`.
    """
    return _build(Path(model), name, cpu)


def _build(model: Path, name: str | None, cpu: str | None) -> Path:
    model = model.expanduser().resolve()
    if not model.is_dir():
        raise fault(f"{model} is not a folder", "name the folder that holds arbpkg.toml")
    arguments = [f"--arbor={_arbor_folder()}"]
    if cpu is not None:
        arguments.append(f"--cpu={cpu}")
    if name is not None:
        arguments += ["--", name]

    # In a shared output folder, a process for another Arbor or CPU could replace the library.
    with tempfile.TemporaryDirectory(prefix="arbpkg-") as out:
        result, messages = _command.run(model, "build", f"--out={out}", *arguments)
        libraries = result["libraries"]
        if len(libraries) != 1:
            names = ", ".join(repr(library["catalogue"]) for library in libraries)
            raise fault(f"{model} has several catalogues", f"pass one of these as name: {names}")
        path = _store.keep(Path(libraries[0]["path"]))
    warn(messages, stacklevel=3)
    return path


def _arbor_folder() -> Path:
    try:
        import arbor
    except ModuleNotFoundError as error:
        if error.name == "arbor":
            error.add_note("arbpkg builds for the Arbor in this Python: install one with `pip install arbor`")
        raise
    return Path(arbor.__path__[0]).absolute()

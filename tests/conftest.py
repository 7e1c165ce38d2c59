"""Fixtures that build the arbpkg command, and with it the packages under models/."""

import os
import shutil
import subprocess
from pathlib import Path

import arbor
import pytest

from harness.command import REPOSITORY, Arbpkg, copy_package


@pytest.fixture(scope="session")
def arbpkg(tmp_path_factory):
    """The command that $ARBPKG names, else one built from this checkout. Its cache starts empty."""
    folder = tmp_path_factory.mktemp("arbpkg")
    if name := os.environ.get("ARBPKG"):
        program = Path(shutil.which(name) or name).resolve()
    else:
        program = folder / "arbpkg"
        subprocess.run(["go", "build", "-o", program, "./cmd/arbpkg"], cwd=REPOSITORY, check=True)
    return Arbpkg(program, {"ARBPKG_CACHE": str(folder / "cache"), "ARBPKG_ARBOR": arbor.__version__})


@pytest.fixture(scope="module")
def catalogues(request, arbpkg, tmp_path_factory):
    """The catalogues of models/TOPIC, by name, for the tests in test_TOPIC.py."""
    topic = request.path.stem.removeprefix("test_")
    return arbpkg.build(copy_package(request.path.parent / "models" / topic, tmp_path_factory.mktemp(topic)))


@pytest.fixture(scope="module")
def catalogue(catalogues):
    return catalogues["main"]

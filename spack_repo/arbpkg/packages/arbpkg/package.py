import os
from pathlib import Path

from spack_repo.builtin.build_systems.go import GoPackage

from spack.package import *


class Arbpkg(GoPackage):
    """Builds and shares neuron mechanisms for the Arbor simulator."""

    # arbpkg has no public address, so the source is the checkout that holds this recipe.
    git = os.environ.get("ARBPKG_GIT") or Path(__file__).resolve().parents[4].as_uri()

    version("main", branch="main")

    depends_on("c", type="build")  # for the name resolver of Go's standard library
    depends_on("go@1.26:", type="build")

    build_directory = "cmd/arbpkg"

    sanity_check_is_file = ["bin/arbpkg"]

    def test_eval(self):
        """evaluate an expression with units"""
        arbpkg = Executable(self.prefix.bin.arbpkg)
        assert arbpkg("eval", "--as", "ms", "10 pF / 2 nS", output=str).strip() == "5 ms"

"""Compiles the arbpkg command into the wheel."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Go's name for each system and machine, and the wheel's. Go supports macOS from 12 on.
PLATFORMS = {
    ("linux", "x86_64"): ("amd64", "linux_x86_64"),
    ("linux", "aarch64"): ("arm64", "linux_aarch64"),
    ("darwin", "x86_64"): ("amd64", "macosx_12_0_x86_64"),
    ("darwin", "arm64"): ("arm64", "macosx_12_0_arm64"),
}


class CompileCommand(BuildHookInterface):  # type: ignore[type-arg]
    """Its errors are exits, which pip shows without a traceback."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        host = sys.platform, platform.machine()
        if host not in PLATFORMS:
            sys.exit(f"error: arbpkg needs Linux or macOS on x86-64 or arm64, not {' on '.join(host)}")
        architecture, tag = PLATFORMS[host]

        self._scratch = tempfile.TemporaryDirectory(prefix="arbpkg-wheel-")
        program = Path(self._scratch.name, "arbpkg")
        self._compile(program, architecture)
        # As a script, the command starts without Python.
        build_data["shared_scripts"][str(program)] = program.name
        build_data.update(tag=f"py3-none-{tag}", pure_python=False)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _compile(self, program: Path, architecture: str) -> None:
        module = Path(self.root, "go.mod").read_text(encoding="utf-8")
        go = "Go " + re.findall(r"^go (\d+\.\d+)", module, re.MULTILINE)[0] + " or later"
        if not shutil.which("go"):
            sys.exit(
                f"error: building arbpkg needs {go}, and there is no `go` on $PATH: "
                "install it from https://go.dev/dl, or install a wheel built on another machine"
            )
        settings = {"GOOS": sys.platform, "GOARCH": architecture, "CGO_ENABLED": "0", "GOWORK": "off"}
        command = ["go", "build", "-trimpath", "-buildvcs=false", "-o", str(program), "./cmd/arbpkg"]
        if subprocess.run(command, cwd=self.root, env=os.environ | settings).returncode != 0:
            sys.exit(f"error: `go build` failed: it needs {go}, and must be able to download Go modules")

"""Completion in real shells, and a binary from `go install`."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import arbor
import pytest

from harness.command import REPOSITORY, Arbpkg

BASH_COMPLETION = Path("/usr/share/bash-completion/bash_completion")

# Each prints what the shell offers for the line in $LINE.
SCRIPTS = {
    "bash": f"""
        source {BASH_COMPLETION}
        source <(arbpkg completion bash)
        read -ra COMP_WORDS <<< "$LINE"
        COMP_LINE=$LINE COMP_POINT=${{#LINE}} COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        __start_arbpkg
        printf '%s\\n' "${{COMPREPLY[@]}}"
    """,
    # zsh completes only in its line editor, so the function that shows the words is replaced.
    "zsh": """
        compdef() { :; }
        _describe() { print -l -- $completions; }
        source <(arbpkg completion zsh)
        words=(${=LINE}); CURRENT=$#words
        _arbpkg
    """,
    "fish": "arbpkg completion fish | source; complete --do-complete $LINE",
}


@pytest.mark.parametrize("shell", SCRIPTS)
def test_completion(arbpkg, tmp_path, shell):
    if not os.environ.get("CI") and not (
        shutil.which(shell) and (shell != "bash" or BASH_COMPLETION.exists())
    ):
        pytest.skip(f"{shell} or its completion is not installed")
    assert arbpkg.run(tmp_path, "new", "cortex").returncode == 0
    (tmp_path / "arbpkg").symlink_to(arbpkg.program)
    environment = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "HOME": str(tmp_path)}
    for line, word in {"build co": "cortex", "inspect sl": "slow_k", "build --cpu po": "portable"}.items():
        result = subprocess.run(
            [shell, "-c", SCRIPTS[shell]],
            cwd=tmp_path / "cortex",
            env=environment | {"LINE": f"arbpkg {line}"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert result.stdout.split() == [word], result.stderr


def test_an_installed_binary_needs_nothing_from_the_checkout(tmp_path):
    unneeded = shutil.ignore_patterns(".*", "testdata", "tests", "examples", "bin", "dist")
    source = shutil.copytree(REPOSITORY, tmp_path / "source", ignore=unneeded)
    command = ["go", "install", "./cmd/arbpkg"]
    subprocess.run(command, cwd=source, env=os.environ | {"GOBIN": str(tmp_path)}, check=True)
    shutil.rmtree(source)

    program = tmp_path / "arbpkg"
    folders = {"ARBPKG_CACHE": str(tmp_path / "cache"), "ARBPKG_CONFIG": str(tmp_path / "config")}
    installed = Arbpkg(program, folders | {"ARBPKG_ARBOR": arbor.__version__})

    model = tmp_path / "model"
    with contextlib.chdir(tmp_path):
        assert installed.run(tmp_path, "new", "model").returncode == 0
        assert installed.run(model, "add", "allen", "--offline").returncode == 0
        manifest = model / "arbpkg.toml"
        manifest.write_text(manifest.read_text().replace('["*"]', '["*", "allen/NaV"]'))
        catalogue = installed.build(model, "--offline")["model"]
    assert sorted(catalogue.keys()) == ["NaV", "slow_k"]

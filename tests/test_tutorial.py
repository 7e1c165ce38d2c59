"""Follows docs/tutorial.md: runs its commands as they stand, makes its edits, and compares the output."""

import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from harness.command import REPOSITORY

BLOCK = re.compile(r"(.*?)^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


class Terminal:
    def __init__(self, home, arbpkg):
        tools = home / "bin"
        tools.mkdir()
        (tools / "arbpkg").symlink_to(arbpkg.program)
        (home / ".gitconfig").write_text("[user]\nname = Test\nemail = test@example.org\n")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("ARBPKG", "GIT_", "XDG_"))}
        self.environment = inherited | arbpkg.environment
        self.environment |= {
            "PATH": os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]]),
            "ARBPKG_CONFIG": str(home / "config"),
            "GIT_CONFIG_GLOBAL": str(home / ".gitconfig"),
            "GIT_CONFIG_NOSYSTEM": "1",
        }
        self.folder = home

    def run(self, command, shown):
        # The output goes to one stream, as on a terminal, and the other tells where the shell ended up.
        script = f"{{ {command}\n}} 2>&1 && pwd >&2"
        result = subprocess.run(
            ["sh", "-c", script], cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        pattern = ".*".join(map(re.escape, re.split(r"^\.\.\.\n|\.\.\.", shown, flags=re.MULTILINE)))
        assert re.fullmatch(pattern, result.stdout, re.DOTALL), f"$ {command}\n{result.stdout}"
        assert result.returncode == (1 if "error:" in shown else 0), f"$ {command}\n{result.stdout}"
        if result.returncode == 0:
            self.folder = Path(result.stderr.removesuffix("\n"))


def edit(path, diff):
    old, new = ("".join(re.findall(rf"^[{sign}](.*\n)", diff, re.MULTILINE)) for sign in "-+")
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_tutorial(arbpkg, tmp_path):
    terminal = Terminal(tmp_path, arbpkg)
    page = (REPOSITORY / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for prose, language, text in BLOCK.findall(page):
        if language == "console":
            for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                terminal.run(*entry.split("\n", 1))
            continue
        path = terminal.folder / re.findall(r"`(\w+/[\w.]+)`", prose)[-1]
        if language == "diff":
            edit(path, text)
        else:
            path.write_text(text, encoding="utf-8")

    assert ElementTree.parse(tmp_path / "my-channel" / "slow_k.svg").getroot().tag.endswith("svg")
    assert '"version":"0.1.0"' in (tmp_path / "registry" / "packages" / "my-channel.jsonl").read_text()

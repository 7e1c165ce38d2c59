"""The prompt of `arbpkg eval`, in a pseudo-terminal."""

import os
import pty
import select
import subprocess
import termios
from contextlib import contextmanager

UP, LEFT, INTERRUPT, END = "\x1b[A", "\x1b[D", "\x03", "\x04"


@contextmanager
def prompt(arbpkg, folder):
    """Yields a function that types keys and returns what appears up to the next prompt."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "ARBPKG_CONFIG": str(folder), "TERM": "xterm", "NO_COLOR": "1"}
    command = [arbpkg.program, "eval"]
    process = subprocess.Popen(
        command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=folder, env=environment
    )

    def type_keys(keys):
        os.write(ours, keys.encode())
        seen = b""
        while not seen.endswith(b"\n> "):
            assert select.select([ours], [], [], 60)[0], seen
            seen += os.read(ours, 4096)
        return seen.decode()

    try:
        type_keys("")
        yield type_keys
        os.write(ours, END.encode())
        assert process.wait(60) == 0
        assert termios.tcgetattr(theirs)[3] & termios.ECHO
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)


def test_lines_are_edited_and_remembered(arbpkg, tmp_path):
    with prompt(arbpkg, tmp_path) as type_keys:
        type_keys("let τ = 5 ms\r")
        assert "error" in type_keys("τ + 1 mV\r")
        assert "\n15 ms\r" in type_keys(f"nonsense{LEFT}{INTERRUPT}*τ{LEFT}{LEFT}3\r")
        assert "\n42\r" in type_keys("6*7\r")
    with prompt(arbpkg, tmp_path) as type_keys:
        assert "\n43\r" in type_keys(f"{UP} + 1\r")

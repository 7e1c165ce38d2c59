"""What the command reports, as exceptions and warnings."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """One error or warning. Lines and columns count from 1."""

    severity: Literal["error", "warning"]
    message: str
    path: Path | None = None
    line: int | None = None
    column: int | None = None
    hints: tuple[str, ...] = ()


class BuildError(Exception):
    """A failed build. Its text is what the command prints, and `diagnostics` is the same as data."""

    def __init__(self, text: str, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(text)
        self.diagnostics = diagnostics


class BuildWarning(UserWarning):
    """A warning from a build that succeeded."""


def fault(message: str, hint: str) -> BuildError:
    return BuildError(f"{message}: {hint}", (Diagnostic(severity="error", message=message, hints=(hint,)),))


def from_json(fields: dict[str, Any], folder: Path) -> Diagnostic:
    """Reads a diagnostic of a command that ran in folder."""
    return Diagnostic(
        severity=fields["severity"],
        message=fields["message"],
        path=(folder / fields["path"]).resolve() if "path" in fields else None,
        line=fields.get("line"),
        column=fields.get("column"),
        hints=tuple(fields.get("hints", ())),
    )


def warn(messages: str, stacklevel: int) -> None:
    """Issues each warning that the command printed. Its JSON lacks those about fetching."""
    for text in re.split(r"^(?=(?:\S.*: )?warning: )", messages, flags=re.MULTILINE):
        if text.strip():
            warnings.warn(text.rstrip(), BuildWarning, stacklevel=stacklevel + 1)

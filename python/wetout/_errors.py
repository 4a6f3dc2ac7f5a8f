"""The exceptions, which carry the library's messages."""

from pathlib import Path


class Error(Exception):
    """Anything that wetout could not do."""


class InputError(Error, ValueError):
    """A file, a value or an array is wrong.

    `cause` says what is wrong, and `fix` what to do about it. `place` is the key, line or argument
    at fault, and `file` the file that holds it; either may be None.
    """

    def __init__(
        self, cause: str, fix: str = "", place: str | None = None, file: Path | None = None
    ) -> None:
        super().__init__(cause, fix, place, file)
        self.cause = cause
        self.fix = fix
        self.place = place
        self.file = file

    def __str__(self) -> str:
        message = ": ".join(str(part) for part in (self.file, self.place, self.cause) if part)
        return f"{message}\n  help: {self.fix}" if self.fix else message


class SolverError(Error, ArithmeticError):
    """The equations could not be solved. The message says when and where."""


class WriteError(Error, OSError):
    """A result could not be written."""

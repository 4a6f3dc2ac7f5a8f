"""The `wetout` command, which is also `python -m wetout`."""

import shutil
import signal
import sys
import sysconfig
from pathlib import Path

from . import _native


def main() -> int:
    """Run the command with the process's arguments, and return its exit status."""
    # Ctrl-C ends the command as it ends the binary. Python's handler would never get its turn.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(_program(), sys.argv[1:])


def _program() -> Path:
    """The script that starts the command, for the jobs that Slurm is given."""
    started = Path(sys.argv[0])
    if started.stem != "__main__":
        return started.absolute()
    installed = shutil.which("wetout", path=sysconfig.get_path("scripts"))
    return Path(installed or shutil.which("wetout") or "wetout")


if __name__ == "__main__":
    sys.exit(main())

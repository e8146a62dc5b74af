"""`python -m shadowline`, and the command that pip installs: both start the program that came with the package."""
import os
import signal
import sys

from . import _native


def main() -> None:
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(_native.program_file(), ["shadowline", *sys.argv[1:]])


if __name__ == "__main__":
    main()

"""The `plait` command."""

import os
import signal
import sys

from ._host import Error, program


def main() -> None:
    try:
        path = program()
    except Error as error:
        sys.exit(f"error: {error}")
    # Python ignores these, and the program would inherit that.
    for each in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(each, signal.SIG_DFL)
    os.execv(path, [str(path), *sys.argv[1:]])


if __name__ == "__main__":
    main()

"""The v2xbridge command, with Python applications running under this interpreter."""

import os
import subprocess
import sys

from ._process import environment, find_binary


def main() -> None:
    command = [find_binary(None), *sys.argv[1:]]
    if os.name == "nt":  # it has no exec
        sys.exit(subprocess.call(command, env=environment()))
    os.execve(command[0], command, environment())


if __name__ == "__main__":
    main()

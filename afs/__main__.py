"""`python -m afs` is the `afs` command."""

import sys

from afs.cli import main

if __name__ == "__main__":
    sys.exit(main())

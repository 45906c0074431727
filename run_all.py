"""Run the study and write its report: `python run_all.py --help`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    try:
        from afs.study.chapters.command import main
    except ModuleNotFoundError as error:
        sys.exit(f'error: no module named {error.name!r}; install the study first: pip install -e ".[study]"')
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(main(Path(__file__).resolve().parent))

"""The fingerprints of our stored runs, so that reading those runs compiles nothing.

They count only while the source from which they were worked out is unchanged.
tests/record_fingerprints.py records them anew.
"""

import hashlib
import json
from functools import cache
from pathlib import Path

RECORD = Path(__file__).with_suffix(".json")
PACKAGE = Path(__file__).parents[2]
# All that a fingerprint runs: the searches, their kernels, and the shops that they are tried on.
SOURCES = ("algorithms", "kernels", "generator.py", "instance.py", "measures.py", "ticks.py", "timetable.py")


def source_hash() -> str:
    digest = hashlib.sha256()
    for source in (PACKAGE / name for name in SOURCES):
        for path in sorted(source.rglob("*.py"), key=Path.as_posix) or [source]:
            digest.update(path.read_text(encoding="utf-8").encode())  # as text, for Windows' line ends
    return digest.hexdigest()[:16]


@cache
def recorded() -> dict[str, str]:
    """Each fingerprint, by its algorithm and parameters as runs.csv spells them. Empty if outdated."""
    try:
        record = json.loads(RECORD.read_text(encoding="utf-8"))
        return dict(record["fingerprints"]) if record["source"] == source_hash() else {}
    except (OSError, ValueError, LookupError, TypeError):  # without the record, they only take longer
        return {}

"""data/design.json, the record of the parameters and runs from which our full study was made.

The notebooks cannot be that record, since a reader's edits are saved into them.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from afs.atomic import replace_file
from afs.study.chapters.parameters import spell_changes
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.study.storing.checkout import checkout
from afs.study.storing.store import check_format

RECORD = Path("data", "design.json")
FORMAT = 1
NO_PART_OF_DESIGN = ("profile", "out", "preview")  # parameters that say how to run it

# Each notebook's "parameters", the hash of its "runs", and in "runs_under" that for each other profile.
Record: TypeAlias = dict[str, dict[str, Any]]


def published_for(profile: str) -> Path | None:
    """The folder from which a profile may copy runs. Only `full` has one; the others compute their own."""
    return checkout() / "data" if profile == "full" else None


def hash_of(runs: Iterable[Run]) -> str:
    keys = " ".join(sorted({run.key for run in runs}))
    return hashlib.sha256(keys.encode()).hexdigest()[:16]


def of_design(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that shape results, as JSON gives them back."""
    shaping = {name: value for name, value in parameters.items() if name not in NO_PART_OF_DESIGN}
    return dict(json.loads(json.dumps(shaping, default=_for_json)))


def read_record() -> Record:
    path = checkout() / RECORD
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
        check_format(str(content["format"]), str(path))
        return {
            name: {**entry, "parameters": {**entry["parameters"]}, "runs": entry["runs"]}
            for name, entry in content["notebooks"].items()
        }
    except FileNotFoundError:
        return {}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        advice = "restore it, or delete it and use --publish"
        raise StudyError(f"{path} is damaged ({error!r}); {advice}") from None


def is_edited(notebook: str, profile: str, design: Iterable[Run]) -> bool:
    """Are these other runs than the published notebook makes under that profile?"""
    entry = read_record().get(notebook, {})
    recorded = entry.get("runs") if profile == "full" else entry.get("runs_under", {}).get(profile)
    return recorded is not None and hash_of(design) != recorded


def write_record(record: Record) -> None:
    replace_file(checkout() / RECORD, json.dumps({"format": FORMAT, "notebooks": record}, indent=1) + "\n")


def differences(record: Record) -> list[str]:
    """A phrase for each notebook that `record` describes otherwise than the stored record does."""
    stored = read_record()
    phrases = []
    for name, entry in record.items():
        if name not in stored:
            phrases.append(f"{name} is new")
        elif any(entry[part] != stored[name][part] for part in ("parameters", "runs")):
            yours, ours = entry["parameters"], stored[name]["parameters"]
            changes = {key: (yours[key], ours.get(key)) for key in yours if yours[key] != ours.get(key)}
            phrases.append(f"{name} has {spell_changes(changes) if changes else 'other runs or parameters'}")
    return phrases


def _for_json(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    return getattr(value, "__name__", repr(value))

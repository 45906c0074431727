"""The record of the design from which the checkout's report was made.

The notebooks cannot be that record, since a reader's edits are saved into them.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from afs.atomic import replace_file
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.study.storing.checkout import checkout
from afs.study.storing.store import check_format

RECORD, FORMAT = Path("data", "design.json"), 1
NO_PART_OF_DESIGN = ("profile", "out", "preview")  # parameters that say how to run it


def published_for(profile: str) -> Path | None:
    """Only `full` draws on the published runs. The other profiles compute their own."""
    return checkout() / "data" if profile == "full" else None


def entry(parameters: Mapping[str, Any], runs: Iterable[Run]) -> dict[str, Any]:
    """What the record holds of one notebook."""
    keys = " ".join(sorted({run.key for run in runs}))
    return {"parameters": of_design(parameters), "runs": hashlib.sha256(keys.encode()).hexdigest()[:16]}


def of_design(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that shape results, as JSON gives them back."""
    shaping = {name: value for name, value in parameters.items() if name not in NO_PART_OF_DESIGN}
    return dict(json.loads(json.dumps(shaping, default=_plain)))


def read_record() -> dict[str, dict[str, Any]]:
    path = checkout() / RECORD
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        check_format(str(record["format"]), str(path))
        return {
            name: {"parameters": {**own["parameters"]}, "runs": own["runs"]}
            for name, own in record["notebooks"].items()
        }
    except FileNotFoundError:
        return {}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise StudyError(
            f"{path} is damaged ({error!r}); restore it, or delete it and use --publish"
        ) from None


def write_record(entries: Mapping[str, Mapping[str, Any]]) -> None:
    replace_file(checkout() / RECORD, json.dumps({"format": FORMAT, "notebooks": entries}, indent=1) + "\n")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else getattr(value, "__name__", None) or repr(value)

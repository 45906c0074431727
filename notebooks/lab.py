"""Settings for `jupyter lab --config=notebooks/lab.py notebooks/00_summary.ipynb`."""

import json
from pathlib import Path
from typing import Any


def keep_metadata(model: dict[str, Any], path: str, contents_manager: Any) -> None:
    """JupyterLab notes its Python's version in a notebook that is merely open, and git would list that."""
    file = Path(contents_manager.root_dir, path.lstrip("/"))
    if model["type"] != "notebook":
        return
    try:
        saved, new = json.loads(file.read_text(encoding="utf-8"))["metadata"], model["content"]["metadata"]
    except (OSError, ValueError, KeyError):  # a new or damaged file must not stop the save
        return
    if saved.get("kernelspec", {}).get("name") == new.get("kernelspec", {}).get("name"):
        new.update({key: saved[key] for key in ("kernelspec", "language_info") if key in saved})


c = get_config()  # type: ignore[name-defined]  # noqa: F821 (Jupyter provides it)
c.ServerApp.root_dir = str(Path(__file__).resolve().parents[1])  # the chapters link to ../docs and ../figures
c.ContentsManager.pre_save_hook = keep_metadata

"""Print the study's requirements, each pinned to the lowest version that pyproject.toml allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["study"]:
    if ">=" in requirement:
        print(requirement.replace(">=", "=="))

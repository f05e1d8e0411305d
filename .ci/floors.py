"""Print pip constraints that hold each dependency in pyproject.toml to its floor."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    if floor := re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")
    elif ";" not in requirement:  # a limit for one platform needs no floor of its own
        raise SystemExit(f"pyproject.toml: {requirement!r} has no floor. Write it as name>=version.")

"""Results for people and for scripts: JSON, CSV, workbooks and pages."""

from collections.abc import Collection
from pathlib import Path

from hybridjrp.messages import Fault

EXTENSIONS = (".xlsx", ".html", ".csv", ".json")
SIMULATION_EXTENSIONS = (".html", ".csv", ".json")


def unknown_format(path: Path, extensions: Collection[str]) -> Fault:
    text = f"the extension picks the format. End the name in one of {', '.join(extensions)}."
    return Fault("unknown-format", text, at=path)

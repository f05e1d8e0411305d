"""The manual's examples run, and its links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import hybridjrp

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "models/README.md", ROOT / "instances/README.md"]


def test_the_python_page_runs_and_names_the_whole_library(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
    assert capsys.readouterr().out.startswith("optimal 118438.75")
    assert all(name in page and getattr(hybridjrp, name) for name in hybridjrp.__all__ if name != "__version__")


def test_the_readme_shows_real_output(tmp_path):
    words = re.search(r"^hybridjrp plan (.*) -o ", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)[1]
    command = [sys.executable, "-m", "hybridjrp", "plan", *words.split(), "-o", tmp_path / "report.html"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    shown = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    assert printed.startswith(shown) and "163,120.68" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []

"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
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
    assert capsys.readouterr().out.startswith("optimal 163120.68")
    assert all(name in page and getattr(hybridjrp, name) for name in hybridjrp.__all__ if name != "__version__")


def test_the_readme_shows_real_output(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    planned, _ = [
        subprocess.run([sys.executable, "-m", *line.split()], cwd=tmp_path, capture_output=True, text=True, check=True)
        for line in re.findall(r"(?:^|&& )(hybridjrp \w+ instances/.*)", readme, re.MULTILINE)
    ]
    assert planned.stdout.startswith(re.search(r"```text\n(.*?)```", readme, re.DOTALL)[1])
    assert "163,120.68" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Purchase order" in (tmp_path / "orders.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []

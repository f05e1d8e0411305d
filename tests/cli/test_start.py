"""A solve from JSON to JSON loads nothing for tables, pages, pictures, the terminal, dates or repairs."""

import json
import subprocess
import sys
from pathlib import Path

SMALL = Path(__file__).parents[2] / "instances" / "small.json"
UNWANTED = (
    *("hybridjrp.reading.tables", "hybridjrp.writing", "hybridjrp.studies", "hybridjrp.reporting.weekly"),
    *("hybridjrp.operating.schedule", "hybridjrp.editing", "hybridjrp.solving.baselines"),
    *("charset_normalizer", "python_calamine", "xlrd", "xlsxwriter", "jinja2", "matplotlib", "rich"),
)


def test_solving_json_to_json_loads_only_what_it_needs():
    script = "import sys; from hybridjrp.cli import main; main(sys.argv[1:], standalone_mode=False); "
    script += "print(*sys.modules, file=sys.stderr)"
    command = [sys.executable, "-c", script, "solve", SMALL, "--json", "--time-limit", "2"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = done.stderr.split()
    assert json.loads(done.stdout)["cost"] > 0 and "hybridjrp.solving.solver" in loaded
    assert [name for name in loaded if any(f"{name}.".startswith(f"{each}.") for each in UNWANTED)] == []

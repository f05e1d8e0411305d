"""The commands of the buyer's guide, run as they are written."""

import re
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
from click.testing import CliRunner

from hybridjrp.cli import main

GUIDE = Path(__file__).parent.parent / "docs" / "guide.md"


def test_the_guide_leads_from_a_history_or_the_template_to_dated_orders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(GUIDE.parent.parent / "instances" / "history.csv", tmp_path)
    printed = []
    for command in re.findall(r"^hybridjrp (.*)$", GUIDE.read_text(encoding="utf-8"), re.MULTILINE):
        done = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        printed.append(done.stdout)
    from_history, _, solved, priced, compared, dated = printed
    assert "against your past ordering" in from_history
    cost = re.match(r"Annual cost [\d,.]+, ", solved)[0]
    assert solved.startswith(cost + "proven optimal") and priced.startswith(cost + "feasible")
    assert "Costs the same as your plan" in compared and "Saving against your plan" in Path("report.html").read_text(
        "utf-8"
    )
    assert "dated orders from 2027-01-04 to 2027-07-05" in dated
    orders = list(openpyxl.load_workbook("orders.xlsx")["Dated orders"].values)[1:]
    assert {row[1].weekday() for row in orders} == {datetime(2027, 1, 4).weekday()}

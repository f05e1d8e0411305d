"""The HTML report, in a real Chromium."""

import re
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright
from shop import HOSTILE, INSTANCE, PLAN, RESULT, wide, with_hostile_names
from termed import against, termed

from hybridjrp.domain.result import Comparison
from hybridjrp.messages import Choice, Note
from hybridjrp.reporting.files import write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--no-first-run", *OFFLINE])


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. It may not log an error, open a dialog or ask for any other file."""
    page, trouble, path = browser.new_page(offline=True), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def opened(instance, result):
        write(instance, result, path, start="2027-01-04")
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert not trouble


def first_column(page):
    return page.locator("#lines tbody td:first-child").all_inner_texts()


def test_the_page_leads_with_cost_saving_and_gap(show):
    page = show(INSTANCE, RESULT)
    assert page.locator("#figures strong").all_inner_texts() == ["2,100.00", "250.00", "1%"]
    sections = page.locator("section").evaluate_all("all => all.map(each => each.id)")
    assert sections[:6] == ["figures", "kinds", "suppliers", "standing", "calendar", "orders"]
    assert sections[-1] == "history" and not {"stock", "terms"} & {*sections}
    assert page.locator("#suppliers tr").inner_text().split() == ["Acme", "1,950.00", "100.0%"]
    marks = page.locator("#calendar i").evaluate_all("all => all.map(each => each.title)")
    assert marks == ["2027-01-04: 1 order, 651.00", "2027-03-18: 1 order, 300.00", "2027-05-30: 1 order, 300.00"]
    cost, bound = (line.bounding_box() for line in page.locator("polyline").all())
    assert cost["y"] < bound["y"] and cost["width"] > 100
    assert "would save 50.00 a year on price, but add 237.84" in page.inner_text("#reasons")
    cells = page.locator("#lines tbody tr").last.locator("td").all_inner_texts()
    assert cells == ["glue", "Acme", "219 days", "30", "50", "9.00", "490.00"]


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (replace(RESULT, lower_bound=2100), "None: optimal"),
        (replace(RESULT, lower_bound=None, history=(), baseline=None), "No lower bound was computed"),
        (replace(RESULT, baseline=Comparison("given_plan", 2099)), "Extra cost against your plan\n1.00"),
        (PLAN, "priced, not optimised"),
    ],
)
def test_the_lead_claims_no_more_than_is_known(show, result, words):
    assert words in show(INSTANCE, result).inner_text("#figures")


def test_names_stay_text(show):
    page = show(with_hostile_names(), RESULT)
    assert first_column(page) == [f"{HOSTILE[0]} 007", f"{HOSTILE[1]} glue"]
    assert HOSTILE[1] in page.inner_text("h1") and "[bold]x[/bold]" in page.inner_text("#suppliers")


def test_a_manager_can_read_it_on_a_phone(show):
    instance, plan = termed(4)
    instance = replace(instance, suppliers=tuple(replace(x, name=f"{HOSTILE[1]} {x.id}") for x in instance.suppliers))
    odd = Note("odd", "It is odd.", Choice("have every item on every order", policy="direct"))
    result = replace(against(instance, plan, plan).result, nested_cost=1, notices=(odd, "A program's own remark."))
    page = show(instance, result)
    assert {"changes", "stock", "terms", "levers", "bids"} <= {
        *page.eval_on_selector_all("section", "x => x.map(s => s.id)")
    }
    assert "It is odd. Have every item on every order.\n\nA program's own remark." in page.inner_text("footer")
    assert not re.search(r"--[a-z]|policy=|seed|[ (][+-]\d", page.inner_text("body"))
    page.set_viewport_size({"width": 390, "height": 800})
    widths = page.eval_on_selector_all("html, .scroll, .rows td", "all => all.map(x => x.scrollWidth - x.clientWidth)")
    assert max(widths) <= 0


def test_ten_thousand_items_are_searched_sorted_and_paged(show):
    page = show(*wide(10_000))
    assert page.locator("*").count() < 2000  # what keeps the page quick
    assert first_column(page)[0] == "part-10000"
    page.click("#lines th >> text=Unit price")
    assert first_column(page)[:3] == ["part-1", "part-2", "part-3"]
    page.click("#lines >> text=Next")
    assert first_column(page)[0] == "part-26"
    page.fill("#lines input", "PART-777 s27")
    assert first_column(page) == ["part-777", "part-7777"]
    page.click("#lines th >> text=Unit price")
    assert first_column(page) == ["part-7777", "part-777"]
    page.fill("#lines input", "no such thing")
    assert page.inner_text("#lines output") == "Nothing matches."


def test_printing_shows_all_rows_and_no_controls(show):
    page = show(*wide(120))
    page.evaluate(
        "addEventListener('beforeprint', () => { rows = document.querySelectorAll('#lines td.name').length })"
    )
    assert page.pdf().startswith(b"%PDF")
    assert (page.evaluate("rows"), len(first_column(page))) == (120, 25)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})  # A4 within its margins
    assert not page.is_visible("#lines input") and not page.is_visible("#lines >> text=Next")
    assert page.evaluate("document.documentElement.scrollWidth") <= 680

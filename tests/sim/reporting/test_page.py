import re
import subprocess
import sys
import warnings
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import sim
from sim.reporting import build_page, write_report
from sim.reporting.html_page import Page, Section, write_page
from sim.storage.results import write_results
from tests.sim.reporting import made_up
from tests.sim.reporting.reading import Document

HOSTILE = ["<b>=1+1 $x$", "_under", "停车场", r"$\frac{$", "007"]
SCRIPT = "<script>document.title = 'ran'</script>"
SMALL_STUDY = """
format = 1
demand = { power_mw = 50, reserve_mw = 52 }
lot = [{ name = "home", sells_reserve = true }]
fleet.vehicles = 2000
thermal = [{ name = "G", p_min_mw = 0, p_max_mw = 100, cost = { b = 20, c = 0.1 } }]
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    made = made_up.run(units=HOSTILE, lots=HOSTILE)
    summary = made.summary | {"warnings": [SCRIPT], "comparable_cost": 1234567.8}
    results = write_results(
        tmp_path_factory.mktemp("run"), "run", made.tables, summary, f"# {SCRIPT}"
    )
    settings = matplotlib.rcParams.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # A missing glyph is only a warning.
        # Without `vehicles`, which may have millions of rows: the report must not need it.
        assert "vehicles" not in results.tables
        path = write_report(results)
    assert dict.__eq__(matplotlib.rcParams, settings)
    return path


@pytest.fixture(scope="module")
def page(report):
    return Document(report.read_text("utf-8"))


def test_sections_come_in_order(page):
    assert page.texts("h2") == [
        *("Headline figures", "Warnings", "Load", "Dispatch", "Lots", "Drivers", "Money"),
        *("Solver quality", "Study and versions"),
    ]


def test_the_first_headline_is_the_comparable_cost(page):
    assert (page.texts("dt")[0], page.texts("dd")[0]) == ("Comparable cost", "$1,234,568")


def test_names_warnings_and_the_study_stay_text(page):
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("b"), tags.count("script")) == (0, 2)
    assert set(HOSTILE) <= set(page.texts("td"))
    assert page.texts("li") == [SCRIPT]
    assert page.texts("pre") == [f"# {SCRIPT}"]


def test_no_line_ends_between_a_sign_and_its_amount(tmp_path):
    page = Page("", "", [Section("Answer", lead=["<b> saves −$5."])])
    html = write_page(page, tmp_path).read_text("utf-8")
    assert '&lt;b&gt; saves <span class="unbroken">−$</span>5.' in html


def test_the_page_refers_to_nothing_outside_itself(report, page):
    ids = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    links = {attributes["href"] for _, attributes in page.tags if "href" in attributes}
    assert links == ids
    assert not re.search(r"://|url\(|@import", report.read_text("utf-8").partition("<script>")[0])


def test_each_chart_on_the_page_is_a_stored_figure(report, page):
    stored = {path.name for path in (report.parent / "figures").iterdir()}
    assert {f"figures/{name}" for name in stored} >= set(page.texts("code"))
    names = "power heat levels commitment prices lots soc drivers money bids convergence"
    assert stored >= {f"{name}.png" for name in names.split()}


def test_an_unproved_solve_is_flagged_in_the_headlines(tmp_path):
    made = made_up.run(tmp_path, hours=1, lots=(), heat=False, kind="solve")
    page = Document(
        write_report(replace(made, summary=made.summary | {"status": "time_limit"})).read_text(
            "utf-8"
        )
    )
    assert "status: time_limit" in page.texts("dd")
    assert page.tags.count(("div", {"class": "alarming"})) == 1


def test_pyplot_is_never_imported():
    code = "import sys, sim.reporting; sys.exit('matplotlib.pyplot' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_tables_of_a_real_run_agree_with_its_headlines(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(SMALL_STUDY)
    results = sim.run(study, days=1, out=tmp_path / "run", report=False)
    sections = build_page(results).sections
    tables = {table.title: table.columns for section in sections for table in section.tables}

    def column(title, heading):
        cells = tables[title][heading]
        return np.array([float(cell.replace(",", "").replace("−", "-")) for cell in cells])

    headings = list(tables["Accounts by lot"])
    assert column("Accounts by lot", "Reserve market ($)") > 10
    flows = sum(column("Accounts by lot", each) for each in headings[2:-3])
    profit = column("Accounts by lot", "Profit ($)")
    assert flows == pytest.approx(profit, abs=3)  # Each cell is rounded to a dollar.
    assert profit.sum() == pytest.approx(results.summary["aggregator_profit"], abs=2)
    scheduled_mwh = column("Energy by lot", "Scheduled (MWh)").sum()
    assert scheduled_mwh == pytest.approx(results.summary["scheduled_mwh"], abs=0.2)
    *parts, whole = column("From operating cost to comparable cost", "Cost ($)")
    assert sum(parts) == pytest.approx(whole, abs=2)

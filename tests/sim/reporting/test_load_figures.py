"""Net load, the average day, durations, months and one vehicle, against figures worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date
from numpy.testing import assert_allclose

import sim
from sim.reporting import build_page
from sim.reporting.figures.time_axis import Timeline
from sim.storage.results import write_results
from tests.sim.reporting import made_up
from tests.sim.reporting.reading import assert_fits, charts

HOURS = np.arange(24 * 40)
DAY, CLOCK = divmod(HOURS, 24)


@pytest.fixture(scope="module")
def run():
    """From 20 January. Demand is 100 + the day, wind 30, and the lot draws 5 at 02:00."""
    made = made_up.run(hours=len(HOURS), units=["wind"], heat=False)
    traces = pd.DataFrame({"hour": np.repeat(HOURS, 2), "vehicle": [3, 8] * len(HOURS)})
    charging = (traces["vehicle"] == 8) & (traces["hour"] % 24 == 2)
    tables = made.tables | {
        "system": made["system"].assign(power_demand_mw=100.0 + DAY),
        "units": made["units"].assign(available_mw=30.0),
        "lots": made["lots"].assign(delivered_mw=-5.0 * (CLOCK == 2)),
        "traces": traces.assign(
            lot=np.where(charging, "home", None),
            soc=0.5,
            charge_kw=7.0 * charging,
            discharge_kw=0.0,
            driven_kwh=0.0,
        ),
    }
    return replace(made, tables=tables, summary=made.summary | {"start": "2025-01-20T00:00+01:00"})


@pytest.fixture(scope="module")
def drawn(run):
    return charts(run)


def values(chart, name, panel=0):
    return next(mark.y for mark in chart.panels[panel].marks if mark.name == name)


def test_net_load_is_demand_with_the_lots_less_the_wind(drawn):
    hourly = drawn["net-load"].close_up
    assert_allclose(values(hourly, "this run"), 70 + DAY + 5 * (CLOCK == 2))
    assert_allclose(values(hourly, "without the lots"), 70 + DAY)


def test_the_average_day_and_the_duration_curve(drawn):
    assert_allclose(values(drawn["average-day"], "this run"), 89.5 + 5 * (CLOCK[:24] == 2))
    assert_allclose(values(drawn["duration"], "this run")[[0, 1, 5, -1]], [114, 113, 109, 70])


def test_each_month_has_the_mean_of_its_own_days(drawn):
    net = drawn["month-by-hour"].panels[0]
    assert net.y.names == ["Jan", "Feb"]
    assert_allclose(net.marks[0].cells[:, 1:3], [[75.5, 80.5], [95.5, 100.5]])


def test_the_busiest_traced_vehicle_is_shown_in_the_week_of_the_peak(drawn):
    chart = drawn["vehicle"]
    assert "number 8" in chart.caption
    assert_allclose(values(chart, "charging", 1), 7 * (CLOCK[:168] == 2))
    assert [f"{num2date(end):%d %b}" for end in chart.figure.axes[0].get_xlim()] == [
        *("22 Feb", "01 Mar")
    ]


def test_the_page_and_its_figures_carry_the_dates(run, drawn):
    assert build_page(run).subtitle.startswith("20 Jan 2025 to 28 Feb 2025, 40 days")
    for name in ("net-load", "average-day", "duration", "month-by-hour", "vehicle"):
        assert_fits(drawn[name])


def test_a_printed_axis_names_no_month_or_year_that_lies_past_the_run():
    made = made_up.run(hours=168, lots=(), heat=False)
    week = replace(made, summary=made.summary | {"start": "2020-12-25T00:00"})
    axis = charts(week)["net-load"].figure.axes[0].xaxis
    assert axis.get_ticklabels()[0].get_text() == "25 Dec"
    assert (axis.get_label_text(), axis.get_major_formatter().get_offset()) == ("Time, 2020", "")


def test_the_peak_counts_what_heat_pumps_take_and_not_what_is_sold():
    made = made_up.run(units=["pump", "grid"], lots=(), heat=False)
    hour, is_pump = made["units"]["hour"], made["units"]["unit"] == "pump"
    units = made["units"].assign(
        kind=np.where(is_pump, "heat_pump", "exchange"),
        power_mw=np.where(is_pump, -500.0 * (hour == 5), -900.0 * (hour == 9)),
    )
    assert Timeline.of(replace(made, tables=made.tables | {"units": units})).peak_h == 5


def test_convex_hull_prices_are_not_called_marginal(run, drawn):
    hull = charts(replace(run, summary=run.summary | {"pricing": "convex-hull"}))
    assert "same units running" in drawn["prices"].caption
    assert "same units running" not in hull["prices"].caption


def test_a_run_whose_search_found_no_bound_has_a_page():
    made = made_up.run(lots=(), heat=False)
    gaps = dict.fromkeys(["solver_gap_cost", "proved_gap_cost", "worst_gap"])
    page = build_page(replace(made, summary=made.summary | gaps))
    assert any("no bound" in section.text for section in page.sections)


def test_what_is_zero_throughout_gets_no_panel():
    page = build_page(made_up.run(hours=48, lots=(), heat=False))
    shown = {
        chart.name: [p.title for row in chart.rows for p in row.panels] for chart in page.charts
    }
    assert shown["average-day"] == shown["month-by-hour"] == ["Net load"]
    assert not {"Lots", "Drivers"} & {each.title for each in page.sections if each.has_content}


def test_figures_come_as_svg_and_pdf_and_to_python(tmp_path):
    made = made_up.run(hours=1, lots=(), heat=False, kind="solve")
    write_results(tmp_path, "solve", made.tables, made.summary, "format = 1")
    with pytest.raises(sim.InputError, match='"jpg" is unknown'):
        sim.report(tmp_path, formats=["jpg"])
    figures = sim.figures(sim.report(tmp_path, formats=["svg", "pdf"]))
    assert figures["power"].axes[0].get_title("left") == "Power dispatch"
    for name in figures:
        for ending, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
            assert (tmp_path / "figures" / f"{name}.{ending}").read_bytes().startswith(start)
    assert b"/Type3" not in (tmp_path / "figures/power.pdf").read_bytes()

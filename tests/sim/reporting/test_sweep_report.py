import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sim.cli.printed_summary import conclude
from sim.reporting import build_page
from sim.reporting.drawing.interactive import plot
from sim.reporting.drawing.marks import Points
from sim.reporting.figures.sweep_layout import STRATEGY_COLOURS, Layout
from sim.reporting.sweep_estimates import METRICS, judge, select
from tests.sim.reporting import made_up
from tests.sim.reporting.reading import assert_fits, charts, legend

FLEET, STRATEGY, SHARE = "fleet.vehicles", "lot.*.strategy", "fleet.v2g_share"
VEHICLES = np.array([0, 1000, 2000, 4000])
STRATEGIES = ["uncontrolled", "smart", "v2g"]


def added_cost(point):
    """Uncontrolled charging breaks the system at 4,000 vehicles."""
    if (point[STRATEGY], point[FLEET]) == ("uncontrolled", 4000):
        return 5e7
    return point[FLEET] * {"uncontrolled": 1.5, "smart": 1.0, "v2g": 0.04}[point[STRATEGY]]


def judged(results):
    return judge(results["means"], results["runs"], results.summary["varied"])


def tables(page):
    return {table.title: table for section in page.sections for table in section.tables}


@pytest.fixture(scope="module")
def page():
    return build_page(made_up.sweep({STRATEGY: STRATEGIES, FLEET: VEHICLES[::-1]}, added_cost))


def marks(chart, kind, strategy):
    return [each for each in chart.panels[0].marks if type(each) is kind and each.name == strategy]


def test_the_main_figure_is_a_penetration_curve_for_each_strategy(page):
    chart = page.charts[0]
    axes = chart.figure.axes[0]
    assert (chart.name, axes.get_xlabel()) == ("penetration", "Vehicles")
    for strategy in STRATEGIES:
        expected = [(n, added_cost({STRATEGY: strategy, FLEET: n})) for n in VEHICLES]
        assert_allclose(
            next(each for each in axes.lines if each.get_label() == strategy).get_xydata(), expected
        )
    assert {*STRATEGIES, "95% interval", "solver gap"} <= set(legend(chart.figure.axes[1]))
    assert_fits(chart)


def test_intervals_and_the_gap_band_are_those_of_the_table(page):
    gap, *_, intervals = page.charts[0].figure.axes[0].collections[:6]
    assert set(gap.get_paths()[0].vertices[:, 1]) == {-50, 50}
    assert_allclose(intervals.get_segments()[0], [(1000, 990), (1000, 1010)])


def test_a_broken_system_does_not_flatten_the_other_curves(page):
    axes = page.charts[0].figure.axes[0]
    to_height = axes.transData + axes.transAxes.inverted()
    v2g, smart, broken = to_height.transform([(0, 160), (0, 4000), (0, 5e7)])[:, 1]
    assert smart - v2g > 0.4
    assert smart < broken < 1
    assert "logarithmic" in page.charts[0].caption


def test_the_zero_line_of_such_an_axis_lies_at_its_zero(page):
    layout = plot(page.charts[0].panels[0])["layout"]
    axis, line = layout["yaxis"], layout["shapes"][-1]
    assert line["y0"] == line["y1"] == axis["tickvals"][axis["ticktext"].index("0")] != 0
    assert not axis["zeroline"]


def test_a_difference_within_the_gap_is_hollow_and_marked(page):
    filled, hollow = marks(page.charts[0], Points, "v2g")
    assert (hollow.hollow, filled.hollow) == (True, False)
    assert (list(hollow.x), list(filled.x)) == ([0, 1000], [2000, 4000])
    rows = {row[:2]: row[3] for row in tables(page)["Comparable cost ($)"].rows}
    assert rows["v2g", "1,000"] == "+40 [30, 50] †"
    assert rows["v2g", "2,000"] == "+80 [70, 90]"


def test_the_terminal_has_the_pages_answer_and_its_marks(page, capsys):
    results = made_up.sweep({STRATEGY: STRATEGIES, FLEET: VEHICLES[::-1]}, added_cost)
    counts = {"runs": 36, "failed": 0, "baseline_runs": 0, "failed_baseline_runs": 0}
    conclude(replace(results, summary=results.summary | counts))
    printed = capsys.readouterr().out
    assert "+40 [30, 50] †" in printed
    assert "† within the solver's gap" in printed
    assert "\n".join(page.sections[0].lead) in printed


def test_every_metric_has_a_table_against_both_baselines(page):
    for metric in METRICS.values():
        headings = list(tables(page)[f"{metric.title} ({metric.unit or '$'})"].columns)
        assert headings[2:] == ["in total", "against no vehicles", "against uncontrolled"]


@pytest.mark.parametrize(
    ("difference", "half_width", "own_gap", "within_gap", "covers_zero"),
    [
        (-100, 10, 50, False, False),
        (-40, 10, 50, True, False),
        (100, 150, 50, False, True),
        (15, 1, 5, True, False),  # The baseline's gap, 20, is the larger.
        (100, np.nan, 50, False, False),
    ],
)
def test_which_differences_are_findings(difference, half_width, own_gap, within_gap, covers_zero):
    estimates = judged(
        made_up.sweep({FLEET: [200]}, lambda _: difference, half_width=half_width, gap=own_gap)
    )
    for metric, baseline in [("comparable_cost", "uncontrolled"), ("cost_per_vehicle", "none")]:
        row = select(estimates, metric, baseline).iloc[0]
        assert (row["within_gap"], row["covers_zero"]) == (within_gap, covers_zero)
    assert not select(estimates, "startups", "no_vehicles")["within_gap"].any()
    assert not select(estimates, "comparable_cost", "none")[["within_gap", "covers_zero"]].any(
        axis=None
    )


@pytest.mark.parametrize(
    ("grid", "keys", "sheets"),
    [
        ({SHARE: [0, 0.5, 1], STRATEGY: STRATEGIES, FLEET: [1, 2]}, (FLEET, STRATEGY, SHARE), 1),
        ({SHARE: range(5), STRATEGY: STRATEGIES, FLEET: [1, 2]}, (FLEET, STRATEGY, None), 5),
        ({"a": [1, 2], SHARE: [0, 0.5, 1]}, (SHARE, "a", None), 1),
        ({FLEET: [5], STRATEGY: STRATEGIES}, (None, STRATEGY, None), 1),
        ({FLEET: [1, 2], "file": made_up.names("f", 20)}, (None, None, None), 2),
        ({}, (None, None, None), 1),
    ],
)
def test_any_grid_is_laid_out_with_every_point_shown_once(grid, keys, sheets):
    estimates = judged(made_up.sweep(grid, lambda _: 1.0))
    layout = Layout.of(estimates, list(grid))
    assert (layout.x_key, layout.colour_key, layout.dash_key) == keys
    parts = [rows for _, rows in layout.sheets(estimates)]
    assert len(parts) == sheets
    assert sorted(index for rows in parts for index in rows.index) == list(estimates.index)


def test_fleets_that_grow_tenfold_are_spread_evenly():
    sizes = [0, 1_000, 10_000, 100_000, 1_000_000]
    chart = charts(made_up.sweep({FLEET: sizes}, lambda point: 1.0 * point[FLEET]))["penetration"]
    axes = chart.figure.axes[0]
    places = (axes.transData + axes.transAxes.inverted()).transform([(n, 0) for n in sizes])[:, 0]
    assert np.diff([0, *places, 1]).min() > 0
    assert np.diff(places).min() > 0.1
    assert axes.get_xlabel() == "Vehicles (logarithmic)"


def test_a_long_legend_fits_beside_a_single_panel():
    made = made_up.sweep(
        {FLEET: [1, 2], STRATEGY: list(STRATEGY_COLOURS), SHARE: range(4)}, lambda _: 1.0
    )
    made["means"].loc[made["means"]["metric"] != "startups", "mean"] = 0.0
    chart = charts(made)["effects"]
    assert [axes.get_title("left") for axes in chart.figure.axes] == [
        "Start-ups against no vehicles"
    ]
    assert "unserved power" in chart.caption
    assert_fits(chart)


def test_a_categorical_grid_has_a_row_for_each_point():
    costs = {"<b>=1+1 $x$": 300.0, "_mine.py:Class": -200.0, "v2g": 100.0}
    chart = charts(made_up.sweep({STRATEGY: list(costs)}, lambda point: costs[point[STRATEGY]]))[
        "costs"
    ]
    axes = chart.figure.axes[0]
    names = [text.get_text().replace(r"\$", "$") for text in axes.get_yticklabels()]
    markers = [line for line in axes.lines if line.get_linestyle() == "None"]
    markers = [line for line in markers if line.get_marker() != "|"]
    assert {names[int(y)]: x for line in markers for x, y in line.get_xydata()} == costs
    assert_fits(chart)


@pytest.mark.parametrize(("first", "is_said"), [(9.0, True), (np.nan, False)])
def test_a_proved_gap_is_stated_only_if_every_run_has_one(first, is_said):
    results = made_up.sweep({FLEET: VEHICLES}, lambda point: point[FLEET])
    results["runs"]["proved_gap_cost"] = [first] + [5.0] * (len(results["runs"]) - 1)
    quality = next(s for s in build_page(results).sections if s.title == "Solver quality")
    assert ("never offered could save" in quality.text) == is_said


def test_failed_runs_are_listed_with_their_causes():
    made = made_up.sweep({FLEET: [10, 20]}, lambda _: 500.0)
    made["runs"].loc[3, ["status", "error"]] = ["failed", "ValueError: no"]
    made["baselines"].loc[0, ["status", "error"]] = ["failed", "MemoryError"]
    made["means"].loc[made["means"][FLEET] == 20, ["replicates", "ci_low", "ci_high"]] = [
        1,
        np.nan,
        np.nan,
    ]
    shown = tables(build_page(made))
    assert shown["Failed runs"].rows == [
        ("20", "1", "grid point", "ValueError: no"),
        ("10", "0", "no vehicles baseline", "MemoryError"),
    ]
    assert shown["Comparable cost ($)"].rows[1][2] == "+500 (1 of 2 replicates)"


def test_a_sweep_in_which_every_run_failed():
    made = made_up.sweep({FLEET: [10, 20]}, lambda _: np.nan, gap=np.nan)
    runs = (
        made["runs"].assign(status="failed", error="no", vehicles=np.nan).drop(columns="worst_gap")
    )
    page = build_page(
        replace(
            made, tables=made.tables | {"runs": runs, "means": made["means"].assign(replicates=0)}
        )
    )
    assert len(tables(page)["Failed runs"].rows) == 4
    assert page.charts == []


def with_margins(v2g_values):
    """Fleets of 100 and 200, whose vehicles cost 1 and then 3. Values come with a half-width."""
    made = made_up.sweep({FLEET: [100, 200]}, lambda point: point[FLEET] ** 2 / 100)
    made["runs"]["days"] = 5
    steps = {"cost": [(1.0, 0.1), (3.0, 0.1)], "v2g_value": v2g_values}
    margins = pd.DataFrame(
        {FLEET: 100 * n, "from_vehicles": 100 * n - 100, "to_vehicles": 100 * n}
        | {"metric": f"marginal_{metric}", "replicates": 2, "gap": 0.0}
        | {"mean": mean, "ci_low": mean - half, "ci_high": mean + half}
        for metric, values in steps.items()
        for n, (mean, half) in enumerate(values, 1)
    )
    return build_page(replace(made, tables=made.tables | {"margins": margins}))


def test_the_report_opens_with_the_cost_and_its_margins():
    page = with_margins([])
    assert (
        page.sections[0]
        .lead[0]
        .startswith(
            "200 vehicles change the cost over 5 days by $400 ($390 to $410), or $2 each. "
            "One more vehicle costs $1 ($0.900 to $1.10) up to 100 vehicles, and $3"
        )
    )
    assert "margins" in [chart.name for chart in page.charts]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ([(3, 1), (0.25, 0.5)], "runs out by 100 vehicles, .* saves .3 .* at most .0.750"),
        ([(3, 1), (-2, 1)], "runs out by 100 vehicles, .* beyond that nothing"),
        ([(3, 1), (3, 4)], "cannot tell whether"),
        ([(3, 1), (np.nan, 1)], "cannot tell whether"),
        ([(3, 1), (2, 1)], "not run out at 100 vehicles: .* saves .2 "),
        ([(3, 4), (2, 4)], "No single step .* come to .500 at 200 vehicles"),
        ([(3, 1)], "V2G saves .3 .* a vehicle in a fleet of 100.$"),
    ],
)
def test_no_more_is_said_of_v2g_than_the_steps_show(values, said):
    assert re.search(said, with_margins(values).sections[0].lead[1])


@pytest.mark.parametrize(
    ("added_mwh", "said"),
    [(9, "first goes unserved at 10 vehicles, by 9 MWh"), (2, "even with no vehicles, by 7 MWh")],
)
def test_vehicles_are_blamed_only_for_the_shortage_that_they_cause(added_mwh, said):
    made = made_up.sweep({FLEET: [10]}, lambda _: 1.0)
    made["means"].loc[made["means"]["metric"] == "unserved_power_mwh", "mean"] = [9, added_mwh, 0]
    made["runs"].loc[0, "status"] = "time_limit"
    lead = build_page(made).sections[0].lead
    assert said in lead[1]
    assert lead[-1] == "In 1 of 2 runs a schedule was not proved optimal."


def test_the_answer_says_when_it_rests_on_the_value_of_stored_energy():
    made = made_up.sweep({FLEET: [10]}, lambda _: 100.0)
    made["baselines"]["stored_energy_value"] = 500.0
    made["runs"][["stored_energy_value", "comparable_cost_vs_no_vehicles"]] = [
        [524, 100],
        [474, 100],
    ]
    assert build_page(made).sections[0].lead[-1].startswith("In 1 of 2 runs, over a quarter")


def test_an_earlier_releases_interval_is_not_shown_below_zero():
    estimates = judged(made_up.sweep({FLEET: [1]}, lambda _: 0.0, half_width=3e6))
    assert select(estimates, "unserved_power_mwh", "none")["ci_low"].item() == 0
    assert select(estimates, "aggregator_profit", "none")["ci_low"].item() == -2e6

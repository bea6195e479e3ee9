import numpy as np
import pytest
from numpy.testing import assert_allclose

from sim.reporting.figures.convergence import convergence_chart
from sim.reporting.figures.dispatch import power_chart
from sim.reporting.figures.prices import price_chart
from sim.reporting.figures.running_units import commitment_chart
from sim.reporting.figures.time_axis import Timeline
from tests.sim.reporting import made_up
from tests.sim.reporting.reading import assert_fits, band, charts, labelled, legend, steps

MIDDLES = np.arange(48) + 0.5


@pytest.fixture(scope="module")
def run():
    return made_up.run(hours=48, lots=["home", "work"])


@pytest.fixture(scope="module")
def drawn(run):
    return {name: chart.figure.axes for name, chart in charts(run).items()}


def column(results, table, name, item=None):
    rows = results[table]
    return (rows if item is None else rows[rows[table[:-1]] == item])[name].to_numpy()


@pytest.mark.parametrize("unit", ["A", "B", "C"])
def test_a_units_band_is_as_thick_as_its_power(run, drawn, unit):
    low, high = band(drawn["power"][0], unit, MIDDLES)
    assert_allclose(high - low, column(run, "units", "power_mw", unit), atol=1e-9)


def test_the_power_stack_less_what_lots_draw_is_the_demand(run, drawn):
    (axes,) = drawn["power"]
    top, bottom = band(axes, "lots feeding in", MIDDLES)[1], band(axes, "lots drawing", MIDDLES)[0]
    assert_allclose(top + bottom, column(run, "system", "power_demand_mw"))
    assert_allclose(steps(axes, "demand"), top + bottom)


def test_a_filling_heat_store_lies_below_zero(run, drawn):
    low, _ = band(drawn["heat"][0], "tank", MIDDLES)
    assert_allclose(low, column(run, "units", "heat_mw", "tank").clip(max=0), atol=1e-9)
    assert legend(drawn["heat"][0]) == ["demand", "tank", "C"]


def test_unserved_power_tops_the_stack(run):
    system = run["system"].assign(unserved_power_mw=np.where(MIDDLES == 5.5, 42.0, 0.0))
    (axes,) = power_chart(run["units"], run["lots"], system, Timeline(0, 48)).figure.axes
    low, high = band(axes, "unserved", [4.5, 5.5])
    assert_allclose(high - low, [0, 42], atol=1e-9)


def test_curtailed_power_lies_on_top(run):
    wind = run["units"]["unit"] == "A"
    units = run["units"].assign(available_mw=(run["units"]["power_mw"] + 7).where(wind))
    (axes,) = power_chart(units, run["lots"], run["system"], Timeline(0, 48)).figure.axes
    low, high = band(axes, "curtailed", MIDDLES)
    assert_allclose(low, band(axes, "lots feeding in", MIDDLES)[1])
    assert_allclose(high - low, 7)


def test_a_chp_unit_has_one_shade_for_power_and_heat():
    made = made_up.run()
    units = made["units"]
    units.loc[units["unit"] == "A", ["kind", "power_mw", "heat_mw"]] = ["chp", 500.0, 1.0]
    drawn = charts(made)
    power, heat = (labelled(drawn[name].figure.axes[0], "A") for name in ("power", "heat"))
    assert_allclose(power.get_facecolor(), heat.get_facecolor())


def test_commitment_tells_the_plan_from_what_ran(run):
    units = (
        run["units"]
        .query("unit == 'A' and hour < 4")
        .assign(on=[0, 0, 1, 1], planned_on=[0, 1, 0, 1])
    )
    (axes,) = commitment_chart(units, 4, Timeline(0, 4)).figure.axes
    mesh = axes.collections[0]
    key = {
        tuple(patch.get_facecolor()): text
        for patch, text in zip(axes.get_legend().get_patches(), legend(axes), strict=True)
    }
    shown = [key[tuple(colour)] for colour in mesh.to_rgba(mesh.get_array())[0]]
    assert shown == ["off", "off, against the plan", "on, against the plan", "on"]


def test_each_lot_has_its_limits_schedule_and_delivery(run, drawn):
    for axes, lot in zip(drawn["lots"], ["home", "work"], strict=True):
        assert axes.get_title("left") == lot
        low, high = band(axes, "offered limits", MIDDLES)
        assert_allclose(-low, column(run, "lots", "charge_max_mw", lot))
        assert_allclose(high, column(run, "lots", "discharge_max_mw", lot))
        assert_allclose(steps(axes, "scheduled"), column(run, "lots", "scheduled_mw", lot))
        assert_allclose(steps(axes, "delivered"), column(run, "lots", "delivered_mw", lot))


def test_soc_prices_and_drivers_are_those_of_the_tables(run, drawn):
    spread = band(drawn["soc"][0], "10th to 90th percentile", MIDDLES)
    assert_allclose(np.transpose(spread), 100 * run["fleet"][["soc_p10", "soc_p90"]])
    assert_allclose(steps(drawn["prices"][0], "day-ahead"), run["system"]["power_price"])
    assert_allclose(steps(drawn["prices"][1], "real-time"), run["system"]["real_time_heat_price"])
    share, short = drawn["drivers"]
    assert_allclose(share.lines[0].get_ydata()[:-1], 100 * run["days"]["v2g_share"])
    reachable = band(short, "target was within reach", [0.5, 1.5])
    assert_allclose(np.transpose(reachable), run["days"][["drivers_unreachable", "drivers_short"]])


def test_a_lots_bars_add_up_to_its_profit(run, drawn):
    (axes,) = drawn["money"]
    profit = run["accounts"].groupby("lot")["profit"].sum()
    assert_allclose(np.sum([bars.datavalues for bars in axes.containers], axis=0), profit)
    assert_allclose(labelled(axes, "Profit").get_xdata(), profit)


def test_bids_are_each_lots_own(run, drawn):
    work = run["accounts"].query("lot == 'work'")
    shown = [steps(axes, "work") for axes in drawn["bids"]]
    assert_allclose(
        shown, [work["price_per_mwh"], 100 * work["withheld_share"], 100 * work["margin_share"]]
    )


def test_convergence_shows_both_loops_of_the_day_with_the_widest_gap(run, drawn):
    day = run["days"]["gap"].idxmax()
    outer, inner, outer_gap, _ = drawn["convergence"]
    assert_allclose(labelled(outer, "lower bound").get_ydata() - day, [900, 990, 999])
    assert_allclose(labelled(outer, "upper bound").get_ydata() - day, [np.nan, 1005, 1000])
    assert_allclose(labelled(inner, "upper bound").get_ydata() - day, [1100, 1010, 1005])
    assert outer_gap.lines[0].get_ydata()[-1] == pytest.approx(100 / (1000 + day))


def test_the_daily_gaps_reach_up_to_what_the_bound_proves(run, drawn):
    low, high = band(drawn["gaps"][0], "for profiles not offered", [0.5, 1.5])
    assert_allclose([low, high], [100 * run["days"]["gap"], [0.2, 0.2]])


def test_convergence_needs_no_inner_rounds(run):
    assert_fits(convergence_chart(run["convergence"].query("day == 0 and loop == 'outer'"), "$"))


@pytest.mark.parametrize("scarce_hours", [1, 40])
def test_scarcity_prices_leave_room_for_the_rest_and_are_explained(run, scarce_hours):
    system = run["system"]
    scarce = system["hour"] < scarce_hours
    system = system.assign(real_time_power_price=system["real_time_power_price"].mask(scarce, 3000))
    chart = price_chart(system, Timeline(0, 48), "$", with_heat=False)
    (axes,) = chart.figure.axes
    to_height = axes.transData + axes.transAxes.inverted()
    at_15, at_30, at_3000 = to_height.transform([(0, 15), (0, 30), (0, 3000)])[:, 1]
    assert at_30 - at_15 > 0.2
    assert at_30 < at_3000 < 1
    assert "$3,000" in chart.caption
    assert "logarithmic" in " ".join(legend(axes))


@pytest.mark.parametrize("dearest", [0, 7])
def test_reserve_has_a_panel_only_if_it_has_a_price(run, dearest):
    system = run["system"].assign(reserve_price=dearest * (np.arange(48) == 18))
    _, *reserve = price_chart(system, Timeline(0, 48), "$", with_heat=False).figure.axes
    assert [max(steps(axes, "day-ahead")) for axes in reserve] == [7] * bool(dearest)


def test_ordinary_prices_keep_a_linear_axis(drawn):
    assert [axes.get_yscale() for axes in drawn["prices"]] == ["linear", "linear"]


@pytest.mark.parametrize(("peak_h", "first_h"), [(3, 0), (300, 216), (719, 552)])
def test_a_long_run_is_shown_hourly_around_its_peak(peak_h, first_h):
    made = made_up.run(hours=720)
    lots = made["lots"]
    lots.loc[lots["hour"] == peak_h, "delivered_mw"] = -1e4
    assert list(Timeline.of(made).peak_week.edges[[0, -1]]) == [first_h, first_h + 168]


def test_a_last_short_day_is_averaged_over_its_own_hours():
    assert_allclose(Timeline(0, 26, step_h=24).mean([1.0] * 24 + [3.0, 5.0]), [1, 4])


def test_one_hour_with_no_heat_and_no_vehicles():
    drawn = charts(made_up.run(hours=1, lots=(), heat=False))
    assert list(drawn) == ["power", "commitment", "prices", "convergence"]
    for chart in drawn.values():
        assert_fits(chart)


def test_a_year_of_110_units_and_100_lots():
    lots = made_up.names("a lot with a name that goes on and on, number ", 100)
    made = made_up.run(hours=8760, units=made_up.names("U", 110), lots=lots)
    drawn = charts(made)
    for chart in drawn.values():
        assert_fits(chart)
        assert chart.figure.get_figheight() < 14
    daily = made["lots"]["delivered_mw"].to_numpy().reshape(365, -1).sum(axis=1) / 24
    assert_allclose(steps(drawn["lots"].figure.axes[0], "delivered"), daily)
    assert drawn["every-lot"].figure.axes[0].collections[0].get_array().shape == (100, 365)
    assert len(steps(drawn["power-peak-week"].figure.axes[0], "demand")) == 168
    assert "109 thermal units" in legend(drawn["power"].figure.axes[0])
    assert legend(drawn["bids"].figure.axes[0]) == ["v2g", "strategic"]


def test_kinds_that_no_list_names_are_drawn_each_in_a_colour_of_its_own():
    run = made_up.run(units=made_up.names("u", 20), heat=False)
    units = run["units"].assign(power_mw=2.0)
    number = units["unit"].str[1:].astype(int)
    units.loc[number >= 8, "kind"] = "refinery"
    units.loc[number >= 15, ["kind", "power_mw"]] = "fuel_cell", -1.0
    (axes,) = power_chart(units, run["lots"], run["system"], Timeline(0, 24)).figure.axes
    stack = {"8 thermal units": (0, 16), "7 refineries": (16, 30), "5 fuel cells": (0, -5)}
    for name, edges_mw in stack.items():
        assert_allclose(np.ravel(band(axes, name, MIDDLES[:1])), sorted(edges_mw))
    assert len({tuple(labelled(axes, name).get_facecolor()[0]) for name in stack}) == 3

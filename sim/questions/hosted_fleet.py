"""What the replicates' searches say together, in figures and in words."""

import math
from collections.abc import Iterator
from typing import Any

from configs.size_limits import MAX_VEHICLES
from sim.questions.amounts import amount
from sim.questions.trail import Trail
from sim.sweeping.statistics import estimate

_HARMS = {
    "unserved_power_mwh": "{} MWh of power goes unserved",
    "unserved_heat_mwh": "{} MWh of heat goes unserved",
    "drivers_short": "{} departure(s) are short of their target",
}


def hosted_fleet(trails: list[Trail], region_cars: int | None) -> dict[str, Any]:
    done = [trail for trail in trails if not trail.failed]
    findings = {trail.finding for trail in done} or {"failed"}
    figures: dict[str, Any] = dict.fromkeys(("vehicles", "ci_low", "ci_high", "penetration"))
    if "found" in findings and "never_passed" not in findings:
        figures |= _estimate(done, region_cars)
    return figures | {
        "finding": findings.pop() if len(findings) == 1 else "mixed",
        "monotone": not any(trail.within_again() or trail.turn() for trail in done),
        "answer": [*_verdict(done, figures, region_cars), *_at_the_limit(done), *_doubts(trails)],
    }


def _estimate(trails: list[Trail], region_cars: int | None) -> dict[str, Any]:
    """The interval also covers the fleets inside each bracket, which were not tried."""
    lower = estimate([trail.within for trail in trails], least=0)
    upper = estimate([max(trail.within, (trail.past or 0) - 1) for trail in trails])
    figures = {"vehicles": math.floor(lower["mean"])}
    if len(trails) > 1:
        figures |= {"ci_low": math.floor(lower["ci_low"]), "ci_high": math.ceil(upper["ci_high"])}
    return figures | {"penetration": figures["vehicles"] / region_cars if region_cars else None}


def _verdict(done: list[Trail], figures: dict[str, Any], region_cars: int | None) -> Iterator[str]:
    if not done:
        yield "No limit was found, because runs failed."
        return
    limit, most = done[0].limit, done[0].most
    at_once = [trail for trail in done if trail.past == 0]
    never = [trail for trail in done if trail.past is None]
    logged = done[0].rows[0]["vehicles"]
    empty = "with the replayed logs alone" if logged else "with no vehicles at all"
    further = "" if most in (region_cars, MAX_VEHICLES) else " Raise --most to search further."
    if len(at_once) == len(done):
        value = estimate([trail.rows[0][limit.result] for trail in done])["mean"]
        yield f"The limit {limit} is passed {empty}: the result is {value:,.7g}."
        return
    if len(never) == len(done):
        value = estimate([trail.rows[most][limit.result] for trail in done])["mean"]
        yield (
            f"The limit {limit} is never passed by the fleets tried, up to {most:,} vehicles; "
            f"there the result is {value:,.7g}.{further}"
        )
        return
    if never:
        yield (
            f"The limit {limit} is passed in {len(done) - len(never)} of {len(done)} replicates, "
            f"at the earliest after {min(trail.within for trail in done):,} vehicles. In the "
            f"others it is never passed up to {most:,}, so there is no mean.{further}"
        )
    else:
        share = f", {figures['penetration']:.1%} of the region's cars," if region_cars else ""
        beside = f", beside the {logged:,} of its replayed logs" * bool(logged)
        yield f"The system takes {figures['vehicles']:,} vehicles{share} before {limit}{beside}."
        yield _uncertainty(done, figures)
    if at_once:
        yield f"In {len(at_once)} of {len(done)} replicates it is passed {empty}."


def _uncertainty(done: list[Trail], figures: dict[str, Any]) -> str:
    if len(done) == 1:
        return (
            f"The limit is passed at {done[0].past:,}. One replicate gives no interval: other "
            "trips and weather would give another fleet."
        )
    sizes = [trail.within for trail in done]
    return (
        f"That is the mean of {len(done)} replicates, which found from {min(sizes):,} to "
        f"{max(sizes):,}; its 95% interval is {figures['ci_low']:,} to {figures['ci_high']:,}."
    )


def _at_the_limit(done: list[Trail]) -> Iterator[str]:
    """A fleet may keep one limit at another's expense: managed lots can leave drivers short."""
    rows = [trail.rows[trail.within] for trail in done if trail.past != 0]
    means = {name: estimate(row[name] for row in rows)["mean"] for name in _HARMS}
    if harms := [_HARMS[name].format(amount(mean)) for name, mean in means.items() if mean > 1e-6]:
        yield f"At the largest fleet that keeps the limit, {' and '.join(harms)}."
    ends = [trail.rows[n] for trail in done for n in (trail.within, trail.past) if n is not None]
    if any(row["status"] != "optimal" for row in ends):
        yield "A schedule next to the limit was not proved optimal, so the fleet may be off."


def _doubts(trails: list[Trail]) -> Iterator[str]:
    done = [trail for trail in trails if not trail.failed]
    if done and len(done) < len(trails):
        yield (
            f"{len(trails) - len(done)} of {len(trails)} replicates are left out because a run "
            "failed, which may bias the answer."
        )
    if again := next((trail for trail in done if trail.within_again()), None):
        yield (
            f"The result is not monotone: {again.past:,} vehicles pass the limit, but "
            f"{again.within_again():,} keep it. Sweep fleet.vehicles to see the whole curve."
        )
    elif turn := next(filter(None, (trail.turn() for trail in done)), None):
        yield (
            f"The result is not monotone: it moves away from the limit between {turn[0]:,} and "
            f"{turn[1]:,} vehicles, so a fleet that was not tried may pass it sooner."
        )
    if blurred := [size for trail in done for size in trail.within_gap()]:
        yield (
            f"From {min(blurred):,} to {max(blurred):,} vehicles the result can lie within the "
            "solver's gap of the limit. Lower run.gap to tell those fleets apart."
        )

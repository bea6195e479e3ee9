"""The day-ahead solve, in which the reserve is a rule and not a thing to be bought off."""

from dataclasses import replace

import numpy as np

from agents.iso.conditions import NEGLIGIBLE_MW, MarketRules
from optimizer import Floats, Problem, Replies, Schedule, Solution, solve

INSISTENCE = 100.0


def clear(problem: Problem, rules: MarketRules, replies: Replies) -> Solution:
    """The cheapest plan that meets demand and reserve; failing that, the cheapest with penalties.

    Paying for a sliver of missing reserve can be cheaper than starting a unit, but it would break
    Eq. (13) and set a scarcity price with plant standing idle.
    """
    first = solve(problem, gap=rules.gap, time_limit_s=rules.time_limit_s, replies=replies)
    if not _short_beside_idle_plant(problem, first.schedule):
        return first
    penalties = rules.penalties
    insistent = replace(
        problem,
        fleet_offers=tuple(
            replace(offer, profiles=award.profiles)
            for offer, award in zip(problem.fleet_offers, first.schedule.fleet_awards, strict=True)
        ),
        penalties=replace(
            penalties,
            unserved_power=INSISTENCE * penalties.unserved_power,
            unserved_heat=INSISTENCE * penalties.unserved_heat,
            reserve_shortfall=INSISTENCE * penalties.reserve_shortfall,
        ),
    )
    second = solve(insistent, gap=rules.gap, time_limit_s=rules.time_limit_s, replies=replies)
    met = _shortfall_mw(second.schedule).max() <= NEGLIGIBLE_MW
    return replace(second if met else first, seconds=first.seconds + second.seconds)


def _shortfall_mw(plan: Schedule) -> Floats:
    return plan.reserve_shortfall_mw + plan.unserved_power_mw + plan.unserved_heat_mw


def _short_beside_idle_plant(problem: Problem, plan: Schedule) -> bool:
    shortfall_mw = _shortfall_mw(plan)
    short = shortfall_mw > NEGLIGIBLE_MW
    size_mw = np.array([np.max(unit.region) for unit in problem.units])
    idle_mw = (size_mw[:, None] * ~plan.on).sum(0)
    return bool(short.any() and (shortfall_mw <= idle_mw)[short].all())

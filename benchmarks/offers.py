"""How much of what is awarded gets delivered, and how much of the best saving."""

import pandas as pd

from tests.agents.builders import Run
from tests.agents.vehicle_lp import measure_savings, scaled_fleet

SEEDS = range(5)
FLEETS = {
    "300 vehicles": {"fleet.vehicles": 300},
    "300 for 50,000": scaled_fleet(300, 50_000),
    "300 for 500,000": scaled_fleet(300, 500_000),
    "300 for 50,000, summed": scaled_fleet(300, 50_000) | {"lot.*.offer": "summed"},
}


def delivery() -> pd.DataFrame:
    rows = {}
    for study in ("default", "present-day"):
        for offer in ("deliverable", "summed"):
            summary = Run(study, **{"run.foresight": "perfect", "lot.*.offer": offer}).summary
            rows[study, offer] = {
                "missed %": 100 * summary["missed_mwh"] / summary["scheduled_mwh"],
                "let down": summary["drivers_short"] - summary["drivers_unreachable"],
            }
    return pd.DataFrame(rows).T


def savings() -> pd.DataFrame:
    rows = []
    for fleet, overrides in FLEETS.items():
        for seed in SEEDS:
            saving = measure_savings({"run.days": 2, "run.seed": seed, **overrides})
            rows.append(
                {
                    "fleet": fleet,
                    "% of LP": 100 * saving.delivered / saving.best,
                    "% of LP with carry-over": 100 * saving.delivered / saving.best_with_carry_over,
                }
            )
    return pd.DataFrame(rows).groupby("fleet", sort=False).agg(["min", "mean"])


if __name__ == "__main__":
    print(delivery().round(2).to_string(), savings().round(1).to_string(), sep="\n\n")

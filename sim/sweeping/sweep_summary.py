"""A sweep's summary: how its runs went, and what a reader must know before trusting the means."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from configs.inputs.idle_keys import NO_EFFECT
from sim.storage.results import versions
from sim.sweeping.cases import Case
from sim.sweeping.grid import Grid
from sim.sweeping.one_run import Outcome

_NUMBER = re.compile(r"(\d[\d,]*(?:\.\d+)?)( kWh| MWh)?")


def summarise_sweep(grid: Grid, outcomes: Mapping[str, Outcome]) -> dict[str, Any]:
    runs = [(point.case, r) for point in grid.points for r in range(grid.replicates)]
    summary = summarise_runs(runs, grid.runs(), outcomes)
    return summary | {"varied": grid.varied, "replicates": grid.replicates}


def summarise_runs(
    runs: Sequence[tuple[Case, int]],
    with_baselines: Iterable[tuple[Case, int]],
    outcomes: Mapping[str, Outcome],
) -> dict[str, Any]:
    keys = [case.run_key(replicate) for case, replicate in runs]
    every_key, own = dict.fromkeys(case.run_key(r) for case, r in with_baselines), set(keys)
    rows = [outcomes[key] for key in keys]
    added = [outcomes[key] for key in every_key if key not in own]
    statuses = {outcome["status"] for outcome in (*rows, *added)}
    return {
        "status": "failed" if "failed" in statuses else min(statuses - {"optimal"} or statuses),
        "currency": runs[0][0].study.market.currency,
        "runs": len(rows),
        "failed": len(_errors(rows)),
        "baseline_runs": len(added),
        "failed_baseline_runs": len(_errors(added)),
        "computed_runs": len(outcomes),
        "warnings": [
            *_warnings(rows, "runs"),
            # A baseline idles the keys of vehicles by design.
            *(each for each in _warnings(added, "added baseline runs") if NO_EFFECT not in each),
            *_other_versions(outcomes.values()),
        ],
    }


def _errors(outcomes: list[Outcome]) -> list[str]:
    return [outcome["error"] for outcome in outcomes if outcome["status"] == "failed"]


def _warnings(outcomes: list[Outcome], what: str) -> Iterator[str]:
    for error, count in _alike([error] for error in _errors(outcomes)):
        yield f"{count} of {len(outcomes)} {what} failed, and are left out: {error}"
    for warning, count in _alike(outcome.get("warnings", ()) for outcome in outcomes):
        yield f"In {count} of {len(outcomes)} {what}: {warning}"


def _alike(sentences_by_run: Iterable[Iterable[str]]) -> Iterator[tuple[str, int]]:
    """The worst of each group of sentences that differ only in numbers, and its count of runs."""
    groups: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for run, sentences in enumerate(sentences_by_run):
        for sentence in sentences:
            groups[_NUMBER.sub("", sentence)].append((run, sentence))
    for group in groups.values():
        runs, wordings = zip(*group, strict=True)
        remark = " (One example; the numbers vary.)" if len(set(wordings)) > 1 else ""
        yield max(wordings, key=_amounts) + remark, len(set(runs))


def _amounts(sentence: str) -> list[float]:
    return [
        float(digits.replace(",", "")) / (1000 if unit == " kWh" else 1)
        for digits, unit in _NUMBER.findall(sentence)
    ]


def _other_versions(outcomes: Iterable[Outcome]) -> Iterator[str]:
    used = {pair for outcome in outcomes for pair in outcome.get("versions", {}).items()}
    for package, release in sorted(used - versions().items()):
        yield f"Some runs used {package} {release}, unlike this summary; results may depend on it."

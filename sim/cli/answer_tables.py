"""The tables that `compare` and `sensitivity` print before their answer."""

from collections.abc import Iterator

import pandas as pd

from sim.questions.amounts import amount
from sim.questions.side_by_side import HEADLINES
from sim.storage.results import Results

QUESTIONS = ("compare", "hosting", "sensitivity")
_MAX_KEYS = 30


def answer_tables(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each with its title."""
    if results.kind == "compare":
        yield _study_differences(results["studies"])
        yield _figures(results["comparison"])
    if results.kind == "sensitivity" and len(indices := results["indices"]):
        yield _indices(indices)


def _study_differences(studies: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    if studies.empty:
        return "", pd.DataFrame(columns=["The studies are the same."])
    table = _by_run(studies, "key")
    more = f"; {len(table) - _MAX_KEYS:,} more are in studies.csv" * (len(table) > _MAX_KEYS)
    return f"What differs{more}", table.head(_MAX_KEYS)


def _figures(figures: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    rows = figures[figures["result"].isin(HEADLINES)]
    cells = [
        amount(value) + f" ({amount(change, signed=True)}{' †' * doubtful})" * (abs(change) > 1e-6)
        for value, change, doubtful in zip(
            rows["value"], rows["difference"], rows["within_gap"], strict=True
        )
    ]
    mark = "; † within the solver's gap" if rows["within_gap"].any() else ""
    return f"Against the first{mark}", _by_run(rows.assign(value=cells), "result")


def _by_run(rows: pd.DataFrame, index: str) -> pd.DataFrame:
    table = rows.pivot(index=index, columns="run", values="value")
    table = table.loc[rows[index].unique(), rows["run"].unique()]
    return table.rename_axis(index="").reset_index()


def _indices(indices: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    table = indices[["result", "key"]].copy()
    for name in (name for name in indices.columns[2:] if not name.endswith(("_low", "_high"))):
        show = "{:.2f}".format if "total" in indices else amount
        table[name] = indices[name].map(show)
        if f"{name}_low" in indices:
            low, high = (indices[f"{name}_{end}"].map(show) for end in ("low", "high"))
            table[name] += " [" + low + ", " + high + "]"
    return "Indices, with 95% intervals", table

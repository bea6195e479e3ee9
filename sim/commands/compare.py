"""`chpev compare`."""

from sim.commands.arguments import Location
from sim.commands.folder_lifecycle import store_report
from sim.questions.side_by_side import side_by_side
from sim.storage.folder import Destination
from sim.storage.manifest import SUMMARY
from sim.storage.results import Results, load, write_results


def compare(
    *runs: Results | Location,
    out: Location | None = None,
    overwrite: bool = False,
    report: bool = True,
) -> Results:
    """Set stored runs, or solves, beside the first, giving the tables `comparison` and `studies`.

    Each is a `Results` or its folder.

    Raises:
        InputError: They differ in kind, length or currency, or are fewer than two.
    """
    stored = [run if isinstance(run, Results) else load(run) for run in runs]
    tables, summary = side_by_side(stored)
    destination = Destination(out, "compare", overwrite, [run.folder / SUMMARY for run in stored])
    with destination.claim() as folder:
        results = write_results(folder, "compare", tables, summary, "")
        return store_report(results) if report else results

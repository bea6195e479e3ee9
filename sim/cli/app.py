"""The commands. Each parses its arguments, calls the function of its name, and shows the result."""

import logging
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from sim import lazy
from sim.cli import options
from sim.cli.exits import exit_on_error
from sim.cli.progress import Printed, shown_progress

app = typer.Typer(
    help="Co-simulate electric-vehicle fleets and a combined heat and power system.",
    epilog="Exit status: 0 done, 2 bad input, 3 no feasible schedule, 130 interrupted, 1 other.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"chpev {version('chpev')}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the release.")
    ] = False,
) -> None:
    warnings.filterwarnings("ignore", "Some runs of the ")  # The summary says so.
    for notices in map(
        logging.getLogger, ("chpev.python_files", "chpev.solving", "chpev.sweeping")
    ):
        notices.handlers = [Printed()]
        notices.setLevel(logging.INFO)


@app.command()
def run(
    study: options.StudyOrDefault = None,
    days: options.Days = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Simulate vehicles, lots and the system, day by day."""
    with exit_on_error(), shown_progress("Days") as progress:
        results = lazy.run(
            study,
            days=days,
            seed=seed,
            overrides=options.parse_settings(settings),
            out=out,
            overwrite=overwrite,
            report=report,
            progress=progress,
        )
    lazy.conclude(results)


@app.command()
def solve(
    study: options.Study,
    gap: Annotated[
        float | None, Option(metavar="G", help="The relative gap to stop at (run.gap).")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds until the best schedule so far is taken.")
    ] = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Schedule one horizon from fixed offers, with no agents."""
    with exit_on_error():
        results = lazy.solve(
            study,
            gap=gap,
            time_limit_s=time_limit,
            overrides=options.parse_settings(settings),
            out=out,
            overwrite=overwrite,
            report=report,
        )
    lazy.conclude(results)


@app.command()
def paper(
    out: options.Out = None, overwrite: options.Overwrite = False, report: options.Report = True
) -> None:
    """Solve the paper's scenarios, beside its published figures."""
    with exit_on_error():
        results = lazy.paper(out=out, overwrite=overwrite, report=report)
    lazy.conclude(results)


@app.command()
def sweep(
    study: options.StudyOrDefault = None,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B,...", help="A key and its values. Repeatable.")
    ] = None,
    replicates: Annotated[int, Option(metavar="N", help="Runs at each grid point.")] = 1,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    days: options.Days = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Run a grid of studies, with replicates and baselines."""
    with exit_on_error(), shown_progress("Runs") as progress:
        results = lazy.sweep(
            study,
            vary=options.parse_axes(vary),
            replicates=replicates,
            workers=workers,
            scheduler=scheduler,
            days=days,
            seed=seed,
            overrides=options.parse_settings(settings),
            out=out,
            overwrite=overwrite,
            report=report,
            progress=progress,
        )
    lazy.conclude(results)


@app.command()
def hosting(
    until: Annotated[
        str, Option(metavar='"RESULT>VALUE"', help='The limit, such as "unserved_power_mwh>0".')
    ],
    study: options.StudyOrDefault = None,
    most: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The largest fleet to try. Left out: fleet.region_cars, or else "
            "a million or 100 times the fleet.",
        ),
    ] = None,
    precision: Annotated[
        float, Option(metavar="SHARE", help="How closely to find the fleet.")
    ] = 0.01,
    replicates: Annotated[int, Option(metavar="N", help="Searches, each with its own seed.")] = 3,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    days: options.Days = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Search for the largest fleet before a result passes a limit."""
    with exit_on_error(), shown_progress("Runs") as progress:
        results = lazy.hosting(
            study,
            until=until,
            most=most,
            precision=precision,
            replicates=replicates,
            workers=workers,
            scheduler=scheduler,
            days=days,
            seed=seed,
            overrides=options.parse_settings(settings),
            out=out,
            overwrite=overwrite,
            report=report,
            progress=progress,
        )
    lazy.conclude(results)


@app.command()
def sensitivity(
    ranges: Annotated[
        list[str], Option("--range", metavar="KEY=LOW:HIGH", help="A key's range. Repeatable.")
    ],
    samples: Annotated[
        int, Option(metavar="N", help="Base samples, best a power of two; for Morris, paths.")
    ],
    study: options.StudyOrDefault = None,
    method: Annotated[str, Option(metavar="NAME", help="sobol, or morris to screen.")] = "sobol",
    result: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A result to explain. Repeatable. Left out: the main ones."),
    ] = None,
    replicates: Annotated[int, Option(metavar="N", help="Runs to average at each point.")] = 1,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    days: options.Days = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Find which keys move the results most."""
    with exit_on_error(), shown_progress("Runs") as progress:
        results = lazy.sensitivity(
            study,
            ranges=options.parse_ranges(ranges),
            samples=samples,
            method=method,
            results=result or (),
            replicates=replicates,
            workers=workers,
            scheduler=scheduler,
            days=days,
            seed=seed,
            overrides=options.parse_settings(settings),
            out=out,
            overwrite=overwrite,
            report=report,
            progress=progress,
        )
    lazy.conclude(results)


@app.command()
def compare(
    folders: Annotated[list[Path], Argument(metavar="DIR DIR...", help="Results folders.")],
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    report: options.Report = True,
) -> None:
    """Set stored runs side by side, against the first."""
    with exit_on_error():
        results = lazy.compare(*folders, out=out, overwrite=overwrite, report=report)
    lazy.conclude(results)


@app.command()
def resume(
    folder: options.Folder, workers: options.Workers = None, scheduler: options.Scheduler = None
) -> None:
    """Continue an interrupted run, sweep, hosting or sensitivity."""
    with exit_on_error(), shown_progress("Done") as progress:
        results = lazy.resume(folder, workers=workers, scheduler=scheduler, progress=progress)
    lazy.conclude(results)


@app.command()
def report(
    folder: options.Folder,
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="svg|pdf", help="Figures of this kind too. Repeatable."),
    ] = None,
) -> None:
    """Draw the report again from stored tables."""
    with exit_on_error():
        results = lazy.report(folder, formats=formats or ())
        print(f"Report: {results.folder / 'report.html'}")


@app.command()
def init(folder: Annotated[Path, Argument(metavar="DIR", help="A folder for the study.")]) -> None:
    """Write a commented study and example files to edit."""
    with exit_on_error():
        study = lazy.init(folder)
    print(f"Wrote {study}. Edit it, then give it to `chpev check` and `chpev run`.")


@app.command("import")
def import_study(
    source: Annotated[
        Path,
        Argument(
            metavar="SOURCE",
            help="A pglib-uc or MATPOWER file; or a folder of RTS-GMLC, PyPSA or Copenhagen data.",
        ),
    ],
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder for the study.")],
) -> None:
    """Write another tool's system as a study to edit."""
    with exit_on_error():
        imported = lazy.import_study(source, folder)
    print("Left out or approximated:" if imported.caveats else "The import is exact.")
    for caveat in imported.caveats:
        print(f"- {caveat}")
    print(f"Wrote {imported.study}.")


@app.command()
def check(study: options.StudyOrDefault = None, settings: options.Settings = None) -> None:
    """List a study's faults, or say what was read."""
    with exit_on_error():
        description = lazy.check(study, overrides=options.parse_settings(settings))
    lazy.show_check(description)

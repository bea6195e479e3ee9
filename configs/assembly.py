"""From a study to its `Inputs`."""

import hashlib
from datetime import datetime, time
from pathlib import Path

import numpy as np

from configs import horizon
from configs.errors import Faults, InputError, located
from configs.inputs import Calendar, Hourly, Inputs
from configs.limits import MAX_STUDY_MB
from configs.loading import NO_OVERRIDES, Overrides, Source, load_study
from configs.readers.files import decode, read_bytes
from configs.schema.series import SeriesFile
from configs.schema.study import Study
from configs.validation import plugin_file


def load_inputs(
    source: Source = None, overrides: Overrides = NO_OVERRIDES, *, for_run: bool = True
) -> Inputs:
    """Load a study and read all that it names."""
    return read_inputs(load_study(source, overrides), for_run=for_run)


def read_inputs(study: Study, *, for_run: bool) -> Inputs:
    """Read all that a study names, for `run` or for `solve`."""
    run, power = study.run, study.demand.power_mw
    hours = len(power) if isinstance(power, tuple) else 1
    hours = 24 * run.days + run.lookahead_h if for_run else hours
    start = datetime.combine(run.start, time()) if run.start else None
    calendar = Calendar(start, start.weekday() if start else 0, np.zeros(run.days + 3, np.int64))
    faults, series, plugins, files = Faults(), {}, {}, {}
    for key, each in horizon.series_of(study).items():
        with faults.collect(), located(key):
            if isinstance(each, SeriesFile):
                raise InputError("files cannot be read yet")
            series[key] = Hourly(horizon.spread(each, study, hours, for_run))
            if for_run and key.startswith("demand."):
                series[key] = horizon.vary_demand(key, series[key], study, calendar)
    for choice in (study.fleet.drivers.behaviour, *(lot.strategy for lot in study.lot)):
        if file := plugin_file(choice):
            with faults.collect(), located(file):
                data = read_bytes(Path(file), MAX_STUDY_MB)
                plugins[file], files[Path(file)] = decode(data)[0], hashlib.sha256(data).hexdigest()
    faults.extend(horizon.count_faults(series))
    faults.raise_any()
    return Inputs(study, calendar, series, {}, plugins, files, (), ())

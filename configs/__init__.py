"""What a study is: its schema, the readers of users' files, and the bundled studies."""

from configs.assembly import load_inputs, read_inputs
from configs.checking import check_study, describe
from configs.errors import InputError
from configs.example import write_example
from configs.inputs import Calendar, Hourly, Inputs, StayLog
from configs.limits import MAX_SWEEP_RUNS
from configs.loading import bundled_studies, dump_study, load_study, with_overrides
from configs.overrides import parse_override, parse_values
from configs.schema.study import Study

__all__ = [
    "MAX_SWEEP_RUNS",
    "Calendar",
    "Hourly",
    "InputError",
    "Inputs",
    "StayLog",
    "Study",
    "bundled_studies",
    "check_study",
    "describe",
    "dump_study",
    "load_inputs",
    "load_study",
    "parse_override",
    "parse_values",
    "read_inputs",
    "with_overrides",
    "write_example",
]

"""Study files: finding, loading, changing and writing them."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import tomli_w
from pydantic import ValidationError

from configs.errors import Faults, InputError, located
from configs.importers.sources import is_case, read_source
from configs.readers.study_files import StudyFiles
from configs.readers.tables.code_pages import garbled_word
from configs.readers.tables.file_bytes import LEGACY_ENCODING, decode, read_bytes
from configs.readers.units.unit_reader import read_units
from configs.schema.base import Raw
from configs.schema.buses import BRANCHES
from configs.schema.given_rule import FROM_PYTHON
from configs.schema.study import UNIT_KINDS, Study
from configs.schema.units import Unit, UnitTable
from configs.size_limits import MAX_STUDY_MB
from configs.study.network_faults import unknown_sites
from configs.study.overrides import assign
from configs.study.validating import names_in, plugin_file, validate

type Source = str | Path | None
type Overrides = Mapping[str, object]

NO_OVERRIDES: Overrides = MappingProxyType({})
STUDIES = Path(__file__).parents[1] / "studies"
_PITFALLS = {
    "\\": "write paths with forward slashes",
    "\xa0": "it has no-break spaces, which must be plain ones",
    "”": "it has curly quotation marks, which must be straight ones",
}

FLEET_SIZE_KEYS = ("fleet.vehicles", "fleet.penetration")


def bundled_studies() -> list[str]:
    """The names of the studies that come with the package."""
    return sorted(path.stem for path in STUDIES.glob("*.toml"))


def load_study(source: Source = None, overrides: Overrides = NO_OVERRIDES) -> Study:
    """Load a TOML or pglib-uc file, a folder's study.toml, or a bundled study by name.

    None is the default study. Paths in the study come back absolute. A path in `overrides` is
    looked for beside the study file, and then in the working directory.
    """
    return validate(load_raw(source, overrides), str(source or "default"))


def load_raw(source: Source, overrides: Overrides) -> Raw:
    """A study's tables with overrides applied, not yet validated."""
    path = find_study(source)
    with located(str(source or "default")):
        raw = read_source(path).with_lists() if is_case(path) else _read_toml(path)
        return override(raw, overrides, [path.parent, Path.cwd()])


def with_overrides(study: Study, overrides: Overrides) -> Study:
    """A copy of `study` with dotted keys set, such as `thermal.U3.min_up_h` or `lot.*.strategy`."""
    return validate(override(study.model_dump(exclude_none=True), overrides, [Path.cwd()]))


def dump_study(study: Study) -> str:
    """TOML that loads back to an equal study, with every default written out."""
    return tomli_w.dumps(study.model_dump(exclude_none=True))


def merge_unit_tables(raw: Raw, files: StudyFiles) -> Raw:
    """The raw study with the rows of its unit tables among its units, in place of the tables."""
    try:
        sources = [UnitTable.model_validate(table) for table in raw.get("unit_table", ())]
        merged = raw | {kind: [*raw.get(kind, ())] for kind in UNIT_KINDS} | {"unit_table": []}
    except (ValidationError, TypeError):
        return raw  # Validation will say what is wrong with them.
    faults = Faults()
    for source in sources:
        with faults.collect():
            units = files.read("unit_table", read_units, source)
            unused = _unused_sites(units, raw, source, files)
            for kind, unit in units:
                merged[kind].append(unit.model_dump(exclude_none=True, exclude=unused))
    faults.raise_any()
    return merged if sources else raw


def _unused_sites(
    units: list[tuple[str, Unit]], raw: Raw, source: UnitTable, files: StudyFiles
) -> set[str]:
    """A table may name buses that a study without any has no use for. Others must be known."""
    unused = {site for site in BRANCHES if not raw.get(site)}
    for site in BRANCHES:
        if site not in unused:
            with located(f"unit_table: {source.file}"):
                Faults(unknown_sites(units, site, names_in(raw, site))).raise_any()
        elif any(getattr(unit, site) for _, unit in units):
            warning = f"ignored its {site} column, as the study has no [[{site}]]"
            files.remarks.warnings.append(f"unit_table: {Path(source.file).name}: {warning}")
    return unused


def find_study(source: Source) -> Path:
    """The file that a path, a folder or the name of a bundled study stands for."""
    name = str(source or "default")
    # A folder of results may well be named after the bundled study that it came from.
    if name in bundled_studies() and not (source and Path(name).is_file()):
        return STUDIES / f"{name}.toml"
    if not os.path.lexists(name):
        raise InputError(
            f"{name}: no such file or bundled study; those are {', '.join(bundled_studies())}"
        )
    path = Path(name).absolute()
    if os.path.isdir(path) and not os.path.lexists(path := path / "study.toml"):  # noqa: PTH112
        raise InputError(
            f"{name}: is a folder without a study.toml; name the study's file, "
            "or make a study of another tool's folder with `chpev import`"
        )
    return path


def _read_toml(path: Path) -> Raw:
    text, encoding = decode(read_bytes(path, MAX_STUDY_MB))
    try:
        raw = tomllib.loads(text)
        if encoding == LEGACY_ENCODING:
            _refuse_garbled(raw)
        tables: Raw = _anchor(raw, [path.parent])
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        advice = "".join(f"; {hint}" for mark, hint in _PITFALLS.items() if mark in text)
        raise InputError(f"is not valid TOML: {error}{advice}") from None
    return tables


def _refuse_garbled(raw: Raw) -> None:
    """Only keys and values count: a comment may be in any code page."""
    if word := garbled_word(tomli_w.dumps(raw)):
        raise InputError(f'is not Unicode, so a name reads as "{word}"; save it as UTF-8')


def override(raw: Raw, overrides: Overrides, folders: list[Path]) -> Raw:
    """`raw` with dotted keys set. Paths among the values are looked for in `folders`."""
    _make_way_for_fleet_size(raw, overrides)
    faults = Faults()
    # A key may name a unit that is still in its table.
    if any(key.startswith(f"{kind}.") for key in overrides for kind in UNIT_KINDS):
        raw = merge_unit_tables(raw, StudyFiles())
    for key, value in overrides.items():
        with faults.collect():
            as_given = "parameters" in key.split(".")[2:]
            assign(raw, key, value if as_given else _anchor(value, folders, key.rpartition(".")[2]))
    faults.raise_any()
    return raw


def refuse_two_fleet_sizes(keys: Iterable[str]) -> None:
    if set(FLEET_SIZE_KEYS) <= set(keys):
        raise InputError("fleet.vehicles, fleet.penetration: each sets the fleet's size; give one")


def _make_way_for_fleet_size(raw: Raw, overrides: Overrides) -> None:
    """A size given as a count replaces one given as a share, and the other way round."""
    refuse_two_fleet_sizes(overrides)
    if not isinstance(fleet := raw.get("fleet"), dict):
        return
    if "fleet.vehicles" in overrides:
        fleet.pop("penetration", None)
    elif "fleet.penetration" in overrides or (
        "fleet.region_cars" in overrides and "penetration" in fleet
    ):
        fleet.pop("vehicles", None)


def _anchor(value: Any, folders: list[Path], key: str = "") -> Any:
    """`value` with every path in it made absolute."""
    if isinstance(value, Mapping):
        return {
            k: v if k in ("where", "parameters") else _anchor(v, folders, k)
            for k, v in value.items()
        }
    if isinstance(value, list | tuple):
        return [_anchor(item, folders) for item in value]
    if key == "file" and value and isinstance(value, str | Path):
        return _absolute(str(value), folders)
    if key in ("strategy", "behaviour") and isinstance(value, str):
        if value.startswith(FROM_PYTHON):
            return value
        file = plugin_file(value)
        return _absolute(file, folders) + value.removeprefix(file) if file else value.lower()
    return value


def _absolute(file: str, folders: list[Path]) -> str:
    # Studies written on Windows travel with their backslashes.
    paths = [folder / file.replace("\\", "/") for folder in folders]
    if "\0" in file:
        raise InputError(f"{file!r} is not a path")
    return os.path.realpath(next(filter(os.path.exists, paths), paths[0]))

"""The rows of a CSV, xlsx or JSON file, as cells of text."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import islice

from configs.errors import InputError
from configs.limits import MAX_FILE_MB, MAX_ROWS
from configs.readers.files import LEGACY_ENCODING, check_size, decode
from configs.readers.remarks import quoted
from configs.schema.source import FileSource

type Row = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells."""

SAMPLE_ROWS = 300
UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_NO_SEPARATOR = "\x1f"
_NUMBER_WITH_COMMA = re.compile(r"\s*-?[\d., ]+\s*")


class Typed(str):
    """A cell that its file stores as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]
    """Starts a pass over the rows, which need not all be in memory."""
    form: str
    separator: str | None = None
    sheet: str | None = None


def read_grids(data: bytes, source: FileSource) -> list[Grid]:
    """The grid of a file, whatever its name ends in; of a workbook, one for each sheet."""
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grids(data, source.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected workbook; save it as plain xlsx or CSV")
    if data.count(b"\n") > MAX_ROWS:
        raise InputError(f"has more rows than the limit of {MAX_ROWS:,}")
    text, encoding = decode(data, source.encoding)
    if re.match(r"\s*(\{|\[\s*\{)", text):
        return [_json_grid(text)]
    if encoding == LEGACY_ENCODING and not source.encoding:
        encoding = f"not Unicode, so taken as {encoding} (else set encoding)"
    separator = _find_separator(text[:1_000_000])
    form = f"{encoding}, {_SEPARATORS.get(separator, 'one column')}"
    return [Grid(partial(_text_rows, text.encode(), separator), form, separator)]


def _find_separator(head: str) -> str:
    if declared := re.match(r'"?sep=([^"\n])', head):
        return declared[1]
    lines = list(islice(filter(str.strip, head.split("\n")), SAMPLE_ROWS))
    lines = [line[:20_000] for line in lines if not line.startswith("#")] or lines
    best = max(_SEPARATORS, key=lambda separator: _even_lines(lines, separator))
    with_commas = [line for line in lines if "," in line]
    # Under a heading of one word, "1,5" is a number and not two cells.
    decimal_commas = with_commas[:1] != lines[:1] and all(
        map(_NUMBER_WITH_COMMA.fullmatch, with_commas)
    )
    if not _even_lines(lines, best) or (best == "," and decimal_commas):
        return _NO_SEPARATOR
    return best


def _even_lines(lines: list[str], separator: str) -> int:
    """How many lines a separator splits into the same number of cells."""
    split = (next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines)
    widths = Counter(map(len, split))
    even = max((count for width, count in widths.items() if width > 1), default=0)
    return even if even > 1 or len(lines) == 1 else 0


def _text_rows(utf8: bytes, separator: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    number = last_line = 0
    try:
        for number, cells in enumerate(reader, 1):
            # A cell may hold a line break, but not whole rows.
            if reader.line_num > last_line + 1 and any(
                "\n" in cell and cell.count(separator) >= len(cells) - 1 for cell in cells
            ):
                raise InputError(f"row {number}: a quotation mark is never closed")
            last_line = reader.line_num
            yield number, cells
    except csv.Error:
        raise InputError(f"row {number + 1}: a cell has no end; is a quotation unclosed?") from None


def _workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    sheets = _read_workbook(data, sheet)
    return [
        Grid(partial(enumerate, cells, 1), f'sheet "{name}"', sheet=name)
        for name, cells in sheets.items()
    ]


def _read_workbook(data: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    import openpyxl  # Slow to import, and most studies never need it.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), MAX_FILE_MB)
            _refuse_uncalculated(archive)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                named = sheet.title.strip().casefold() == (wanted or "").strip().casefold()
                if named or (not wanted and sheet.sheet_state == "visible"):
                    # Many programs write a wrong size, which would cut the sheet short.
                    sheet.reset_dimensions()
                    sheets[sheet.title] = [_texts(row) for row in sheet.iter_rows(values_only=True)]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails anywhere in zip, XML or openpyxl.
        raise InputError(f"is not a readable xlsx workbook: {error}") from None
    if not sheets:
        raise InputError(f'has no sheet "{wanted}"; it has {quoted(book.sheetnames)}')
    return sheets


def _refuse_uncalculated(archive: zipfile.ZipFile) -> None:
    """A script can save formulas without their values, and they would read as empty cells."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (found := UNCALCULATED.search(archive.read(name))):
            raise InputError(
                f"cell {found[1].decode()} has a formula but no value; "
                "open the workbook in a spreadsheet and save it"
            )


def _json_grid(text: str) -> Grid:
    """A list of records, bare or under a key as in ACN-Data. Rows count the records from 1."""
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            found = [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(f"is not valid JSON: {error}") from None
    lists = [found] if isinstance(found, list) else list(found.values())
    lists = [each for each in lists if each and isinstance(each, list)]
    lists = [each for each in lists if all(isinstance(record, dict) for record in each)]
    if len(lists) != 1:
        raise InputError("should hold one list of records, as ACN-Data does under _items")
    records = lists[0]
    names = list(dict.fromkeys(name for record in records for name in record))

    def rows() -> Iterator[Row]:
        yield 0, names
        yield from enumerate((_texts(map(record.get, names)) for record in records), 1)

    return Grid(rows, "JSON")


def _texts(values: Iterable[object]) -> list[str]:
    return [_text(value) for value in values]


def _text(value: object) -> str:
    match value:
        case None | list() | dict():
            return ""
        case float():
            return Typed(repr(value).removesuffix(".0"))
        case datetime():
            # Excel keeps times as fractions of a day, which often fall just short of the second.
            rounded = value + timedelta(milliseconds=500) if value.year < 9999 else value
            return rounded.isoformat(" ", "seconds")
        case timedelta():
            hours, seconds = divmod(round(value.total_seconds()), 3600)
            return f"{hours}:{seconds // 60:02}:{seconds % 60:02}"
    return str(value)

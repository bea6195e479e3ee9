from itertools import count

import pytest

from configs import InputError, Study, read_inputs

UNIT = {"name": "G", "p_min_mw": 0, "p_max_mw": 100}


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a new file, and return its path."""
    numbers = count()

    def write(content, name=None):
        path = tmp_path / (name or f"file-{next(numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write


@pytest.fixture
def inputs():
    """The inputs of a one-unit study with some more tables."""

    def inputs(for_run=True, **tables):
        study = Study.model_validate({"demand": {"power_mw": 1}, "thermal": [UNIT]} | tables)
        return read_inputs(study, for_run=for_run)

    return inputs


@pytest.fixture
def load(inputs, write):
    """The inputs with a file as power demand: for `solve`, or for `run` if `run` has days."""

    def load(content, run=None, **keys):
        demand = {"power_mw": {"file": write(content), **keys}}
        return inputs("days" in (run or {}), demand=demand, run=run or {})

    return load


@pytest.fixture
def power(load):
    return lambda *args, **keys: load(*args, **keys).series["demand.power_mw"].actual.tolist()


@pytest.fixture
def log(inputs, write):
    """The inputs with a file as the log of the lot "a"."""

    def log(content, run=None, **keys):
        return inputs(lot=[{"name": "a", "log": {"file": write(content), **keys}}], run=run or {})

    return log


@pytest.fixture
def fault():
    """The text of the `InputError` that a call raises."""

    def fault(call, *args, **keys):
        with pytest.raises(InputError) as caught:
            call(*args, **keys)
        return str(caught.value)

    return fault


@pytest.fixture
def workbook():
    """The bytes of an xlsx file with these sheets of rows."""
    import io

    import openpyxl

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(data := io.BytesIO())
        return data.getvalue()

    return workbook

import pytest

import sim
from tests.sim.engine.support import STUDY, write_study


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "inputs")


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The small study, run to its end with nothing in its way."""
    folder = tmp_path_factory.mktemp("unbroken")
    return sim.run(write_study(folder, STUDY), out=folder / "out", report=False)

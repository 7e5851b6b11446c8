"""Fixtures for tests and benchmarks alike."""

import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c():
    """A shell has its background jobs ignore SIGINT, and the tests of Ctrl-C would never end."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(scope="session")
def data_dir():
    """The public data sets that docs/data.md lists."""
    folder = os.environ.get("EVOPT_DATA_DIR")
    if not folder:
        pytest.skip("set EVOPT_DATA_DIR to run on public data (see docs/data.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def chicago_toml(data_dir, tmp_path_factory):
    """Chicago Sketch at the size of the paper's Detroit case: 212,299 EV trips."""
    from tests.cases import write_chicago

    return write_chicago(data_dir, tmp_path_factory.mktemp("chicago"))


@pytest.fixture(scope="session")
def lima_toml(data_dir, tmp_path_factory):
    """Lima at the size of the paper's Lansing case: 28,574 EV trips."""
    from tests.cases import write_lima

    return write_lima(data_dir, tmp_path_factory.mktemp("lima"))

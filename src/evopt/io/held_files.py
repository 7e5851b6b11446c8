"""Saves the data that a scenario holds in memory, so that its run can be repeated from files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from evopt.io.writing import write_csv
from evopt.scenario import Scenario
from evopt.scenario.base import Held
from evopt.scenario.overrides import PATH_KEYS

_GMNS_TABLES = ("node", "link")


def held_names(scenario: Scenario) -> list[str]:
    names = []
    for key, name, _ in _held(scenario):
        names += [f"{name}/{t}.csv" for t in _GMNS_TABLES] if key == "network.path" else [name]
    return names


def save_held(scenario: Scenario, staging: Path) -> dict[str, Any]:
    """Write the files, and return the settings that read them, by dotted key."""
    settings: dict[str, Any] = {}
    for key, name, value in _held(scenario):
        settings[key], path = name, staging / name
        path.parent.mkdir(exist_ok=True)
        if key == "network.path":
            path.mkdir()
            for table in _GMNS_TABLES:
                write_csv(_flat(value[table]), path / f"{table}.csv")
        else:
            write_csv(_flat(value), path)
    return settings


def _held(scenario: Scenario) -> Iterator[tuple[str, str, Any]]:
    for key in PATH_KEYS:
        table, setting = key.split(".")
        source = getattr(getattr(scenario, table), setting, None)
        if isinstance(source, Held):
            suffix = {"network.path": "", "skims.path": ".omx"}.get(key, ".csv")
            yield key, f"inputs/{table if setting == 'path' else setting}{suffix}", source.value


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame if frame.index.names == [None] else frame.reset_index()

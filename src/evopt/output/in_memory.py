"""Saves the data that a scenario holds in memory, so that its run can be repeated from files."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evopt.data.arrays import Floats, Labels
from evopt.io.reading import Reading
from evopt.io.skims.sources import open_matrices
from evopt.io.tables import read_table
from evopt.io.travel.od import SquareOd, read_od
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory
from evopt.scenario.overrides import PATH_KEYS

_GMNS_FILES = {"node": "node.parquet", "link": "link.parquet"}


def in_memory_names(scenario: Scenario) -> list[str]:
    names = []
    for key, name, _ in _held(scenario):
        files = _GMNS_FILES.values()
        names += [f"{name}/{file}" for file in files] if key == "network.path" else [name]
    return names


def save_in_memory(scenario: Scenario, staging: Path) -> dict[str, Any]:
    """Write the files, and return the settings that read them, by dotted key."""
    settings: dict[str, Any] = {}
    for key, name, source in _held(scenario):
        settings[key], path = name, staging / name
        path.parent.mkdir(exist_ok=True)
        if key == "network.path":
            path.mkdir()
            for table, file in _GMNS_FILES.items():
                _save_table(InMemory(table, source.value[table]), path / file)
        elif key == "skims.path":
            assert scenario.skims is not None
            with open_matrices(Reading(), scenario.skims) as skims:
                _save_matrices({n: skims.read(n) for n in skims.names}, skims.zone_ids, path)
            settings["skims.time"] = scenario.skims.time or skims.time
            settings["skims.distance"] = scenario.skims.distance or skims.distance
        elif path.suffix == ".omx":
            _save_matrices({"trips": np.asarray(source.value, float)}, _skim_order(scenario), path)
        else:
            _save_table(source, path)
    return settings


def _held(scenario: Scenario) -> Iterator[tuple[str, str, InMemory]]:
    for key in PATH_KEYS:
        table, setting = key.split(".")
        source = getattr(getattr(scenario, table), setting, None)
        if not isinstance(source, InMemory):
            continue
        suffix = {"network.path": "", "skims.path": ".omx"}.get(key, ".parquet")
        if key == "demand.od":
            od = read_od(Reading(), source, scenario.demand)
            suffix = ".omx" if isinstance(od, SquareOd) and od.in_memory else suffix
        yield key, f"inputs/{table if setting == 'path' else setting}{suffix}", source


def _skim_order(scenario: Scenario) -> Labels | None:
    """The zones of a bare matrix's rows. A network's are in rising order, which needs no list."""
    if scenario.skims is None:
        return None
    with open_matrices(Reading(), scenario.skims) as skims:
        return skims.zone_ids


def _save_table(source: InMemory, path: Path) -> None:
    """The cells as the reader saw them, in Parquet, where no number can be read in two ways."""
    import pyarrow as pa
    from pyarrow import parquet

    grid = read_table(Reading(), source, {}).grid
    parquet.write_table(pa.table(list(map(pa.array, grid.columns)), names=grid.header), path)


def _save_matrices(matrices: Mapping[str, Floats], zone_ids: Labels | None, path: Path) -> None:
    import openmatrix

    with openmatrix.open_file(str(path), "w") as file:
        for name, matrix in matrices.items():
            file.create_matrix(name, obj=matrix, filters={})
        if zone_ids is not None:
            file.create_mapping("zone", np.char.encode(zone_ids.astype(str)))

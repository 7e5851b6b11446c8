import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from benchmarks.measure import best_seconds
from evopt.io.inputs import read_inputs
from evopt.scenario import Scenario

ZONES = 2237  # whose pairs are just over five million


def write_region(folder, shuffled):
    """A hub with a spoke to each zone, and an OD table with a row for every pair."""
    rng = np.random.default_rng(0)
    ids = np.arange(1, ZONES + 1)
    order = rng.permutation(ZONES**2) if shuffled else np.arange(ZONES**2)
    ones = np.ones(ZONES, int)
    tables = {
        "node": {"node_id": np.arange(ZONES + 1), "zone_id": np.r_[-1, ids]},
        "link": {"from_node_id": ids, "to_node_id": 0 * ids, "directed": 0 * ids}
        | {"length": ones, "free_speed": 30 * ones},
        "od": {"origin": ids[order // ZONES], "destination": ids[order % ZONES]}
        | {"trips": rng.uniform(0.001, 3, ZONES**2).round(4)},
    }
    for name, columns in tables.items():
        csv.write_csv(pa.table(columns), folder / f"{name}.csv")
    path = folder / "scenario.toml"
    path.write_text('[network]\npath = "."\nlength_unit = "mi"\n[demand]\nod = "od.csv"\n')
    return Scenario.from_toml(path)


@pytest.mark.parametrize("shuffled", [False, True], ids=["sorted", "shuffled"])
def test_five_million_od_rows(benchmark, tmp_path, shuffled):
    scenario = write_region(tmp_path, shuffled)
    arrow_s = best_seconds(lambda: csv.read_csv(tmp_path / "od.csv"))
    inputs = benchmark.pedantic(read_inputs, (scenario,), rounds=3)
    assert len(inputs.trips.count) == ZONES**2
    ours_s = benchmark.stats["min"]
    benchmark.extra_info.update(
        pyarrow_s=arrow_s,
        times_pyarrow=ours_s / arrow_s,
        # The target is twice pyarrow's time plus a second.
        share_of_target=ours_s / (2 * arrow_s + 1),
    )


def test_chicago(benchmark, chicago_toml):
    inputs = benchmark.pedantic(read_inputs, (Scenario.from_toml(chicago_toml),), rounds=5)
    assert len(inputs.zones) == 387

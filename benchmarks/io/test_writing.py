import numpy as np
import pandas as pd

from benchmarks.measure import best_seconds
from evopt.output.writing import write_csv


def test_a_statewide_list_of_evs(benchmark, tmp_path):
    rng, rows = np.random.default_rng(0), 250_000
    frame = pd.DataFrame(
        {f"id_{n}": rng.integers(0, 2330, rows) for n in range(4)}
        | {f"number_{n}": rng.random(rows) for n in range(8)}
        | {f"text_{n}": rng.choice(["default", "simulated"], rows) for n in range(3)}
    )
    ours, theirs = tmp_path / "ours.csv", tmp_path / "theirs.csv"
    benchmark.pedantic(write_csv, (frame, ours), rounds=3)
    pandas_s = best_seconds(lambda: frame.to_csv(theirs, index=False), rounds=1)
    benchmark.extra_info["times_faster_than_pandas"] = pandas_s / benchmark.stats["min"]
    assert pd.read_csv(ours, engine="pyarrow").equals(frame)

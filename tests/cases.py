"""Scenarios on the public data sets."""

import tomli_w


def _write(path, **tables):
    common = {
        "format": 1,
        "seed": 1,
        "traffic": {"model": "free-flow"},
        "charger": {"power_kw": 50},
        "plan": {"model": "decomposed"},
    }
    path.write_text(tomli_w.dumps(common | tables), encoding="utf-8")
    return path


def write_chicago(data_dir, folder):
    source = data_dir / "chicago-sketch"
    return _write(
        folder / "chicago.toml",
        network={"path": str(source), "length_unit": "mi", "time_unit": "min"},
        demand={"od": str(source / "ChicagoSketch_trips.tntp"), "daily_trips": 3_538_317},
        costs={"site": 200_000},
    )


def write_lima(data_dir, folder):
    source = data_dir / "lima"
    units = {"length_unit": "mi", "speed_unit": "mph", "capacity_per": "link"}
    return _write(
        folder / "lima.toml",
        network={"path": str(source), "zone_key": "node_id", "crs": "EPSG:4326", **units},
        demand={"od": str(source / "demand.csv"), "daily_trips": 476_233},
    )

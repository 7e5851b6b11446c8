"""Scenarios on the public data sets."""

import numpy as np
import pandas as pd
import tomli_w

import evopt
from evopt.planning.study import steps_of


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


def write_chicago_2023(data_dir, folder):
    """150,000 EVs whose drivers avoid queues, among the 144 stations of November 2023."""
    roads, city = data_dir / "dialects" / "dtalite-chicago", data_dir / "chicago-2023"
    return _write(
        folder / "chicago-2023.toml",
        network={"path": str(roads), "length_unit": "mi", "speed_unit": "mph", "crs": "EPSG:4326"},
        demand={"od": str(roads / "demand.csv"), "model": "drivers", "daily_trips": 18_000_000},
        drivers={"registered": 150_000},
        zones={"path": str(city / "zones.csv")},
        sites={"existing": str(city / "stations.csv"), "snap": "road"},
        evaluation={"choice": "informed"},
        charger={},
        plan={},
    )


def estimated(scenario):
    """The same scenario, with each zone's departures as its people and arrivals as its jobs."""
    inputs = steps_of(evopt.Study(scenario, jobs=1)).area().inputs
    trips, zones = inputs.trips, inputs.zones.ids
    people, jobs = (
        np.bincount(e, trips.count, len(zones)) for e in (trips.origin, trips.destination)
    )
    return scenario.with_overrides(
        {
            "demand.from_zones": True,
            "demand.mean_trip_mi": inputs.figures["mean_trip_mi"],
            "zones.path": pd.DataFrame({"zone": zones, "population": people, "jobs": jobs}),
        }
    )


def extra_cost(scenario):
    """Of the plan from estimated trips over the plan from the true ones, on true fresh days."""
    plans = evopt.plan(estimated(scenario)), evopt.plan(scenario)
    guess, best = (
        evopt.evaluate(scenario, plan.stations[["site", "chargers"]]).summary["evaluation"]
        for plan in plans
    )
    return guess["daily_cost"]["total"] / best["daily_cost"]["total"] - 1

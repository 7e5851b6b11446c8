"""A small town on a grid, quick enough to plan hundreds of times."""

import numpy as np
import pandas as pd
import tomli_w

import evopt

ZONES = 16
IDS = [10 * number + 3 for number in range(ZONES)]
XY_MI = 5.0 * np.array(np.divmod(np.arange(ZONES), 4)).T
DISTANCE_MI = np.abs(XY_MI[:, None] - XY_MI[None]).sum(axis=2)
TIME_MIN = 2 * DISTANCE_MI
OD = np.round(np.random.default_rng(0).uniform(300, 1200, (ZONES, ZONES)) / (1 + DISTANCE_MI / 4))
SETTINGS = {"seed": 1, "charger.power_kw": 50, "plan.days": 3, "evaluation.days": 4}


def town(settings=None, **tables):
    demand = {} if {"evs", "trips"} & tables.keys() else {"od": OD}
    return evopt.Scenario.from_tables(
        **{"time_min": TIME_MIN, "distance_mi": DISTANCE_MI, "zone_ids": IDS, **demand, **tables},
        overrides=SETTINGS | (settings or {}),
    )


def write_town(folder):
    """The same town as GMNS files on free-flowing roads, and the path of its scenario."""
    folder.mkdir(parents=True, exist_ok=True)
    lon, lat = -84.5 + XY_MI[:, 0] / 51, 42.5 + XY_MI[:, 1] / 69
    nodes = {"node_id": IDS, "zone_id": IDS, "x_coord": lon, "y_coord": lat}
    tail, head = np.take(IDS, np.nonzero(DISTANCE_MI == 5))
    links = {"link_id": range(len(tail)), "from_node_id": tail, "to_node_id": head, "length": 5}
    links |= {"free_speed": 30, "lanes": 2, "capacity": 1500, "directed": True}
    od = {"origin": np.repeat(IDS, ZONES), "destination": np.tile(IDS, ZONES), "trips": OD.ravel()}
    for name, columns in {"node": nodes, "link": links, "od": od}.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    scenario = {
        "seed": 1,
        "network": {"path": ".", "length_unit": "mi", "speed_unit": "mph", "through_zones": True},
        "demand": {"od": "od.csv"},
        "traffic": {"model": "free-flow"},
        "charger": {"power_kw": 50},
        "plan": {"days": 3},
        "evaluation": {"days": 4},
    }
    (folder / "town.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    return folder / "town.toml"


def without_timings(summary):
    return {key: value for key, value in summary.items() if key != "seconds"}


def assert_same_plan(plan, other):
    for name in ("stations", "evs", "profile"):
        pd.testing.assert_frame_equal(getattr(plan, name), getattr(other, name), check_exact=True)
    assert without_timings(plan.summary) == without_timings(other.summary)

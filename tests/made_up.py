"""Made-up results, for testing the writers and the report without planning anything."""

import numpy as np
import pandas as pd

from evopt.data.limits import Limits
from evopt.data.results import Results
from evopt.data.sessions import SessionSums
from evopt.scenario import Scenario

MARKUP = '<img src=x onerror="window.hacked=1"></script><b>A&amp;B</b> %{x} $1$'


def scenario(**overrides):
    return Scenario.model_validate(
        {"network": {"path": "roads"}, "demand": {"od": "od.csv"}}
    ).with_overrides(overrides)


def results(stations=6, zones=25, *, existing=0, evaluated=True, xy=True, intervals=24, **summary):
    """Zones on a square grid, with a station in each of the first. Site 1 is named MARKUP."""
    rng = np.random.default_rng(0)
    side = int(np.ceil(np.sqrt(zones)))
    x, y = np.array(np.divmod(rng.permutation(zones), side)) / side * 0.4 + [[-84.0], [42.0]]
    if not xy:
        x = y = np.full(zones, np.nan)
    ids = np.arange(1, zones + 1)
    places = pd.DataFrame({"site": ids, "name": [MARKUP] + [""] * (zones - 1), "x": x, "y": y})
    chargers = (np.arange(stations) * 5) % 11 + 2
    present = np.where(np.arange(stations) < existing, 2, 0)
    table = places[:stations].assign(
        zone=ids[:stations],
        chargers=chargers,
        new_chargers=chargers - present,
        existing_chargers=present,
        power_kw=150.0,
        capital=76_250.0 * (chargers - present) + 180_125.0 * (present == 0),
        evs=20 * chargers,
        peak_kw=100.0 * chargers,
        mean_wait_min=7.7,
    )
    table = table.assign(
        eval_evs=21.0 * chargers,
        eval_peak_kw=99.0 * chargers,
        eval_mean_wait_min=12 / chargers,
        eval_p95_wait_min=40 / chargers,
    )
    interval = np.tile(np.arange(intervals), stations)
    arrivals = rng.poisson(np.sin(interval / intervals * np.pi) * chargers.repeat(intervals))
    profile = pd.DataFrame(
        {
            "site": ids[:stations].repeat(intervals),
            "interval": interval,
            "start_h": interval * 24 / intervals,
            "arrivals": arrivals,
            "wait_min": 7.7,
            "load_kw": 10.0 * arrivals,
            "eval_arrivals": 1.1 * arrivals,
            "eval_wait_min": np.where(arrivals, arrivals / 2, np.nan),
            "eval_load_kw": 11.0 * arrivals,
        }
    )
    if not evaluated:
        for frame in (table, profile):
            frame[frame.filter(like="eval_").columns] = np.nan
    counts = np.tile(np.arange(1, 16), stations)
    short = (chargers.repeat(15) / counts) ** 4
    curves = {"site": ids[:stations].repeat(15), "chargers": counts}
    curves |= {"deterministic": 21 * counts + 2 * short, "simulated": 21 * counts + 9 * short}
    curves["mmk"] = np.where(short < 3, 21 * counts + 20 * short, np.nan)
    steps = np.arange(30 if stations else 0)
    history = {"step": steps, "objective": 1000 + 90 * 0.7**steps}
    history["lower_bound"] = np.where(steps > 3, 999 - 300 * 0.7**steps, np.nan)
    start = np.column_stack([x, y])[: zones if xy else 0]
    roads = np.vstack([np.hstack([start, start + step]) for step in 0.4 / side * np.eye(2)])
    demand = rng.integers(0, 50, zones) * bool(stations)
    unserved = np.isin(ids, [2, 3]) * bool(stations)
    return Results(
        stations=table,
        evs=pd.DataFrame({"ev": ["=1", "b"], "depart_h": [0.1 + 0.2, 23.5]}),
        profile=profile,
        summary=_summary(table, evaluated) | summary,
        crs="EPSG:4326" if xy else None,
        zones=pd.DataFrame({"zone": ids, "x": x, "y": y, "evs": demand, "unserved": unserved}),
        candidates=places,
        roads=roads,
        road_capacity_per_h=rng.choice([900.0, 4000.0], len(roads), p=[0.9, 0.1]),
        sizing_curves=pd.DataFrame(curves),
        history=pd.DataFrame(history),
        sessions=SessionSums(1, 0, 0, 0, 0, 0, np.arange(24.0) * stations, np.ones(10)),
        limits=Limits(),
        log=None,
    )


def day(stations, wait_min, wait_source="simulated"):
    """The figures that a summary and its evaluation share."""
    costs = {"stations": 50, "chargers": 140, "charging": 300, "detour": 90, "unserved": 50}
    costs = {part: cost * stations for part, cost in (costs | {"queue": 40 * wait_min}).items()}
    minutes = {"charging": 5.0, "detour": 2.0, "queue": wait_min, "total": 7 + wait_min}
    return {
        "ev_trips": 9000,
        "evs_charging": 140 * stations,
        "evs_unserved": 2 * bool(stations),
        "unserved_by_reason": {"no site in reach": 2 * bool(stations)},
        "daily_cost": costs | {"total": sum(costs.values())},
        "mean_min": minutes if stations else dict.fromkeys(minutes),
        "wait_source": wait_source,
        "sessions": {"mean_kwh": 9, "mean_min": 5, "mean_arrive_soc": 0.2, "mean_leave_soc": 0.3},
        "energy_kwh": 1500.0 * stations,
        "coincident_peak_kw": 120.0 * stations,
    }


def evaluation(stations, wait_min=2.2, **changes):
    figures = {
        "days": 20,
        "fresh_days": True,
        "mean_wait_min": wait_min if stations else None,
        "p95_wait_min": 4 * wait_min if stations else None,
        "share_waiting_over_10_min": 0.04 if stations else None,
        "daily_cost_ci95": {"total": 12.0 * stations},
    }
    return day(stations, wait_min) | figures | changes


def _summary(table, evaluated):
    exists, capital = table["existing_chargers"] > 0, table["capital"].sum()
    on_chargers = 76_250.0 * table["new_chargers"].sum()
    counts = table[["chargers", "new_chargers", "existing_chargers"]].sum().to_dict()
    return {
        **day(len(table), 7.7, "two-stage"),
        **counts,
        "model": "decomposed",
        "generated": False,
        "inputs": {
            "zones": 9,
            "car_trips": 5e4,
            "mean_trip_mi": 6,
            "mean_trip_min": 11,
            "hours": None,
        },
        "demand_model": "trips",
        "calibration": None,
        "stations": len(table),
        "new_stations": (~exists).sum(),
        "existing_stations": exists.sum(),
        "capital": {"stations": capital - on_chargers, "chargers": on_chargers, "total": capital},
        "only_option_stations": table["site"][:1].tolist(),
        "location": {"solver": "annealing", "objective": 1000, "lower_bound": 999, "gap": 0.001},
        "objective": None,
        **dict.fromkeys(("traffic", "targets", "without_targets", "ledger", "commitments")),
        "access": {"everyone": {}},
        "evaluation": evaluation(len(table)) if evaluated else None,
        "build_nothing": evaluation(len(table), 31.0) if exists.any() and evaluated else None,
        "assumptions": ["Every zone has the default land use."],
        "warnings": [f"Look into {MARKUP}."],
    }


def sweep(vary, seeds=3, failing=()):
    """The arguments of a comparison report. Capital is a million for each row number, plus one."""
    rng = np.random.default_rng(0)
    base = results()
    grid = pd.MultiIndex.from_product([*map(range, map(len, vary.values())), range(seeds)])
    rows, choices = [], []
    for row, (*picks, seed) in enumerate(grid):
        run = {key: vary[key][pick] for key, pick in zip(vary, picks, strict=True)} | {"seed": seed}
        if row in failing:
            rows.append(run | {"status": "failed", "error": f"No price for {MARKUP}."})
            continue
        summary = base.summary | {"evaluation": evaluation(6, 1 + sum(picks) + rng.random())}
        figures = pd.json_normalize(summary).iloc[0].to_dict() | {"capital.total": 1e6 * (row + 1)}
        rows.append(figures | run | {"status": "ok", "warnings": "First.\nSecond."})
        chosen = base.candidates.iloc[[0, 1, 2, 3 + seed % 2, 5 + seed]]
        choices.append(chosen.assign(run=row, chargers=rng.integers(2, 12, 5)))
    empty = pd.DataFrame(columns=["run", "site", "chargers", "x", "y"])
    return (
        pd.DataFrame(rows),
        list(vary),
        pd.concat(choices) if choices else empty,
        base,
        base.summary["assumptions"],
    )

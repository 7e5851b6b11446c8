"""What if we are wrong: the plan replayed on fresh days that have been changed against it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evopt._core.stopping import in_threads
from evopt._journal import stage
from evopt.charging.replay import Choice, choose, waits_h
from evopt.charging.stations import Stations
from evopt.data.arrays import Floats, Indices
from evopt.data.summary import failing_wait_min
from evopt.data.travel import Day, Days, Evs
from evopt.evaluation.replay import p95_wait_by_station, wait_figures
from evopt.methods.instance import Instance
from evopt.scenario import Scenario

# Every case has the same days, so few are enough to compare them.
_STOPS, _FEWEST_DAYS, _MOST_DAYS = 40_000, 2, 20
_MORE = 0.25
# This leaves four trips in five in place, about as a table estimated from a census does.
_MISPLACED = 0.4
_OUT_OF_SERVICE = 0.1
_STREAM = 2  # after those of the planning days and the fresh ones
_NAMED = 5


class _Replay(NamedTuple):
    """One day under one of the cases."""

    cost: float
    evs: int
    station: Indices  # of each EV that is served
    wait_min: Floats


def _stress_days(scenario: Scenario, days: Days) -> range:
    if not scenario.evaluation.stress:
        return range(0)
    enough = round(_STOPS / max(1, len(days.planning[0].evs)))
    return days.numbers(min(max(enough, _FEWEST_DAYS), _MOST_DAYS, scenario.evaluation.days))


def stress_table(instance: Instance, stations: Stations, jobs: int) -> pd.DataFrame | None:
    scenario = instance.scenario
    if not (numbers := _stress_days(scenario, instance.days)):
        return None

    def replays(number: int) -> dict[str, _Replay]:
        return dict(_replays(instance, stations, number, (number + 1) % len(numbers)))

    with stage("stress", "Replaying the plan in case it is wrong"):
        by_day = in_threads(replays, numbers, jobs)
        limit_min = failing_wait_min(scenario.targets.p95_wait_min)
        rows = [
            {"case": case} | _figures([day[case] for day in by_day], stations, limit_min)
            for case in by_day[0]
        ]
    return pd.DataFrame(rows)


def _replays(
    instance: Instance, stations: Stations, number: int, following: int
) -> Iterator[tuple[str, _Replay]]:
    scenario, day = instance.scenario, instance.days.fresh(number)
    rng = np.random.default_rng(np.random.SeedSequence(scenario.seed, spawn_key=(_STREAM, number)))
    spare = instance.days.fresh(following).evs
    if following == number:  # twins that left together would queue behind each other
        spare = replace(spare, depart_h=(spare.depart_h + rng.uniform(-1, 1, len(spare))) % 24)
    choice = scenario.evaluation.choice
    other: Choice = "informed" if choice == "nearest" else "nearest"
    zones = len(instance.inputs.zones)

    def scaled(by_zone: Floats) -> Day:
        kept = day.evs.take(_sample(by_zone[day.evs.origin], day.evs.origin, rng))
        added = spare.take(_sample(by_zone[spare.origin] - 1, spare.origin, rng))
        return Day(day.ev_trips, Evs.join([kept, added]), np.nan)

    def replay(day: Day, choice: Choice, working: Indices = stations.chargers) -> _Replay:
        return _replay(stations, working, day, choice)

    yield "as planned", replay(day, choice)
    yield "more demand", replay(scaled(np.full(zones, 1 + _MORE)), choice)
    yield "less demand", replay(scaled(np.full(zones, 1 - _MORE)), choice)
    misplaced = _misplaced(np.bincount(day.evs.origin, minlength=zones).astype(float), rng)
    yield "misplaced demand", replay(scaled(misplaced), choice)
    owner = rng.permutation(np.repeat(np.arange(len(stations)), stations.chargers))
    out = np.bincount(
        owner[: int(_OUT_OF_SERVICE * len(owner) + rng.random())], None, len(stations)
    )
    yield "chargers out", replay(day, choice, (stations.chargers - out).astype(np.int32))
    yield f"{other} drivers", replay(day, other)


def _sample(chance: Floats, origin: Indices, rng: np.random.Generator) -> Indices:
    """Systematic along the origins, so that each zone's count is right to within one."""
    order = np.lexsort((rng.random(len(origin)), origin))
    taken = np.floor(np.append(0, np.clip(chance[order], 0, 1).cumsum()) + rng.random())
    return np.sort(order[np.diff(taken) > 0]).astype(np.int32)


def _misplaced(evs: Floats, rng: np.random.Generator) -> Floats:
    """By zone, a factor: zones with half of the EVs lose some, and the others gain as many."""
    order = rng.permutation(len(evs))
    half = evs.sum() / 2
    before = evs[order].cumsum() - evs[order]
    losing = np.clip((half - before) / np.maximum(evs[order], 1), 0, 1)
    return np.asarray(1 + _MISPLACED * (1 - 2 * losing))[np.argsort(order)]


def _replay(stations: Stations, working: Indices, day: Day, choice: Choice) -> _Replay:
    is_open = working > 0
    left = replace(
        stations,
        sites=stations.sites.take(is_open),
        chargers=working[is_open],
        model=stations.model.only(is_open),
    )
    visits = choose(left.model, day.evs, left.chargers, choice, 1)
    served = visits.site >= 0
    wait_h = waits_h(visits, left.chargers)[served]
    hours = wait_h.sum() + (visits.charge_h + visits.detour_h)[served].sum()
    cost = stations.costs.total(stations.sites, stations.chargers, hours, float(np.sum(~served)))
    station = np.flatnonzero(is_open).astype(np.int32)[visits.site[served]]
    return _Replay(cost, len(day.evs), station, 60 * wait_h)


def _figures(days: list[_Replay], stations: Stations, limit_min: float) -> dict[str, Any]:
    station = np.concatenate([day.station for day in days])
    wait_min = np.concatenate([day.wait_min for day in days])
    p95_min = p95_wait_by_station(wait_min, station, len(stations))
    failing = np.argsort(-p95_min, kind="stable")[: np.sum(p95_min > limit_min)]
    evs = sum(day.evs for day in days)
    mean_min, all_p95_min, long_share = wait_figures(wait_min, len(wait_min))
    return {
        "days": len(days),
        "evs_charging": evs / len(days),
        "cost_total": sum(day.cost for day in days) / len(days),
        "mean_wait_min": mean_min,
        "p95_wait_min": all_p95_min,
        "share_waiting_over_10_min": long_share,
        "evs_unserved": (evs - len(station)) / len(days),
        "stations_failing": len(failing),
        "first_to_fail": "; ".join(map(str, stations.sites.ids[failing[:_NAMED]])),
    }

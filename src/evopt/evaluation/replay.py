"""Replays a plan on days that it was not fitted to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from evopt._core.stopping import in_threads
from evopt._journal import assume
from evopt.charging.option_lists import OptionLists
from evopt.charging.stations import (
    Outcome,
    Stations,
    by_interval,
    grouped,
    load_kw,
    mean_of,
    minutes_each,
    session_sums,
)
from evopt.data.arrays import Floats, Indices
from evopt.data.sessions import SessionSums
from evopt.data.summary import LONG_WAIT_MIN, DailyCost, DayFigures, EvaluationFigures
from evopt.data.travel import Days
from evopt.evaluation.confidence import ci95
from evopt.scenario.methods import EvaluationSettings

STATION_COLUMNS = (
    "evs",
    "energy_kwh",
    "peak_kw",
    "mean_wait_min",
    "p95_wait_min",
    "share_waiting_over_10_min",
    "cost_station",
    "cost_chargers",
    "cost_charging",
    "cost_detour",
    "cost_queue",
    "cost_total",
    "cost_total_ci95",
    "cost_upkeep",
)
PROFILE_COLUMNS = ("arrivals", "wait_min", "load_kw")


@dataclass(frozen=True)
class Evaluation:
    """How some stations do on the fresh days: in all, by station and by interval."""

    summary: EvaluationFigures
    by_station: dict[str, Floats]  # STATION_COLUMNS
    by_interval: dict[str, Floats]  # PROFILE_COLUMNS, each stations x intervals
    sessions: SessionSums
    observed: list[Floats]  # for each observer, with a first axis of days


@dataclass(frozen=True)
class _DayRecord:
    """What is kept of one replayed day, since thousands of days of EVs would not fit in memory."""

    totals: DayFigures
    sessions: SessionSums
    costs: Floats  # parts x stations
    arrivals: Floats  # stations x intervals, as are the next two
    wait_h: Floats
    load_kw: Floats
    # Most EVs do not wait, so only those that do are kept for the percentiles.
    waiter_station: Indices
    waiter_min: Floats
    observed: list[Floats]


def evaluate_stations(
    stations: Stations,
    days: Days,
    settings: EvaluationSettings,
    jobs: int,
    observers: Sequence[Callable[[Outcome], Floats]] = (),
    lists: OptionLists | None = None,
) -> Evaluation:
    """`lists` must be those of these `days`. It keeps the options that the replay lists."""
    tell_if_listed(days)
    # Drivers who ignore queues need no list, and making one for them would take longer.
    choose = (
        lists.chooser(stations, "informed") if lists and settings.choice == "informed" else None
    )

    def record(number: int) -> _DayRecord:
        day = days.fresh(number)
        if choose:
            outcome = stations.serve(day, choose(number, day.evs))
        else:
            outcome = stations.replay(day, settings.choice)
        waited = outcome.wait_h > 0
        return _DayRecord(
            totals=stations.totals(outcome),
            sessions=session_sums(outcome),
            costs=np.array(list(stations.costs_by_station(outcome).values())),
            arrivals=by_interval(outcome.visits, outcome.shape),
            wait_h=by_interval(outcome.visits, outcome.shape, outcome.wait_h),
            load_kw=load_kw(outcome),
            waiter_station=outcome.visits.site[waited],
            waiter_min=60 * outcome.wait_h[waited],
            observed=[observe(outcome) for observe in observers],
        )

    records = in_threads(record, days.numbers(max(1, settings.days)), jobs)
    arrivals = np.sum([day.arrivals for day in records], axis=0)
    load = np.array([day.load_kw for day in records])
    costs = np.array([day.costs for day in records])
    waiter_min = np.concatenate([day.waiter_min for day in records])
    waiter_station = np.concatenate([day.waiter_station for day in records])
    queues = grouped(waiter_min, waiter_station, len(stations))
    waits = [wait_figures(*pair) for pair in zip(queues, arrivals.sum(axis=1), strict=True)]

    totals = [day.totals for day in records]
    means: DayFigures = _mean(totals)
    served = float(arrivals.sum()) / len(records)
    means["mean_min"] = minutes_each(means["daily_cost"], served, stations.costs.value_of_time)
    mean_wait_min, p95_wait_min, long_share = wait_figures(waiter_min, arrivals.sum())
    parts = np.array([list(day["daily_cost"].values()) for day in totals])
    half_widths = dict(zip(means["daily_cost"], ci95(parts).tolist(), strict=True))
    sessions = SessionSums.of_all([day.sessions for day in records])
    summary: EvaluationFigures = {
        "days": len(records),
        "fresh_days": days.are_sampled,
        "choice": settings.choice,
        "wait_source": "simulated",
        **means,
        "mean_wait_min": mean_wait_min,
        "p95_wait_min": p95_wait_min,
        "share_waiting_over_10_min": long_share,
        "sessions": sessions.figures(int(stations.chargers.sum())),
        "daily_cost_ci95": cast(DailyCost, half_widths) if len(records) > 1 else None,
    }
    by_station = (
        arrivals.sum(axis=1) / len(records),
        load.mean(axis=0).sum(axis=1) * 24 / stations.intervals,
        load.max(axis=2).mean(axis=0),
        *np.reshape(waits, (-1, 3)).T,
        *costs.mean(axis=0)[:5],
        costs.sum(axis=1).mean(axis=0),
        ci95(costs.sum(axis=1)),
        stations.costs.of_upkeep(stations.chargers),
    )
    wait_min = 60 * mean_of(np.sum([day.wait_h for day in records], axis=0), arrivals)
    profile = (arrivals / len(records), wait_min, load.mean(axis=0))
    return Evaluation(
        summary,
        dict(zip(STATION_COLUMNS, by_station, strict=True)),
        dict(zip(PROFILE_COLUMNS, profile, strict=True)),
        sessions,
        [np.array(each) for each in zip(*(day.observed for day in records), strict=True)],
    )


def tell_if_listed(days: Days) -> None:
    if not days.are_sampled:
        assume(
            "The evaluation replays the given list of EVs. That is not a fresh day, so a plan "
            "made for the list will look better than it would on another."
        )


def _mean(figures: Sequence[Any]) -> Any:
    if isinstance(figures[0], dict):
        return {key: _mean([each[key] for each in figures]) for key in figures[0]}
    return sum(figures) / len(figures)


def wait_figures(waiter_min: Floats, served: float) -> tuple[float, float, float]:
    """Mean, 95th percentile and share of long waits, counting the EVs that did not wait."""
    if not served:
        return 0.0, 0.0, 0.0
    # As np.percentile would give it, had it all the zeros.
    ranks = np.arange(int(served) - len(waiter_min) - 1, served)
    p95_min = np.interp(0.95 * (served - 1), ranks, np.append(0, np.sort(waiter_min)))
    long_share = np.count_nonzero(waiter_min > LONG_WAIT_MIN) / served
    return float(waiter_min.sum() / served), float(p95_min), float(long_share)


def p95_wait_by_station(wait_min: Floats, station: Indices, stations: int) -> Floats:
    """From the wait and the station of each EV."""
    queues = grouped(wait_min, station, stations)
    return np.array([wait_figures(each, len(each))[1] for each in queues])

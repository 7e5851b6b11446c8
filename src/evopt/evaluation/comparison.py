"""Replays two sets of stations on the same fresh days.

A busy day is dear for both sets, so the difference between them varies far less from day to day
than either cost does. That is the method of common random numbers, and it makes the interval of a
difference much narrower than the two sets' own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evopt._core.stopping import in_threads
from evopt._journal import assume, stage
from evopt.charging.option_lists import OptionLists
from evopt.charging.replay import waits_h
from evopt.charging.stations import Stations
from evopt.data.arrays import Floats, Indices
from evopt.data.options import Visits
from evopt.data.summary import TargetFigures
from evopt.data.travel import Day
from evopt.evaluation.cautions import warn_of_day
from evopt.evaluation.replay import p95_wait_by_station, tell_if_listed
from evopt.evaluation.targets import fits_the_years, standing_figures
from evopt.methods.instance import Instance
from evopt.methods.limits import limits_of

_SIDES = ("before the change", "after the change")


class Stops(NamedTuple):
    """Sums over the stops of each day and group, where a group is a zone or a station."""

    served: Floats  # days x groups, as are the rest
    unserved: Floats
    charge_h: Floats
    detour_h: Floats
    wait_h: Floats


@dataclass(frozen=True)
class Side:
    """One of the two sets of stations, and how it does on each day."""

    stations: Stations
    by_zone: Stops
    by_station: Stops
    targets: dict[str, TargetFigures] | None


class _DayRecord(NamedTuple):
    """What is kept of one day at one set of stations."""

    by_zone: Floats  # the fields of `Stops` x zones
    by_station: Floats
    visits: Visits | None  # of the first day, and of all if there is a target for waits
    wait_h: Floats | None


def replay_both(
    instances: Sequence[Instance], chargers: Sequence[Indices], lists: OptionLists, jobs: int
) -> list[Side]:
    """The instances are of one study, and differ only in their sites."""
    scenario, days, zones = instances[0].scenario, instances[0].days, len(instances[0].inputs.zones)
    sets = [instance.stations(own, jobs) for instance, own in zip(instances, chargers, strict=True)]
    choosers = [lists.chooser(stations, scenario.evaluation.choice) for stations in sets]
    tell_if_listed(days)
    if scenario.years:
        assume(
            f"Both sets of stations meet the demand of {scenario.years[-1].year}, the last year."
        )

    def replay(number: int) -> list[_DayRecord]:
        day, records = days.fresh(number), []
        home = _home_zones(day)
        is_kept = number == 0 or scenario.targets.p95_wait_min is not None
        for stations, choose in zip(sets, choosers, strict=True):
            visits = choose(number, day.evs)
            wait_h = waits_h(visits, stations.chargers)
            by_zone = _sums(visits, wait_h, home, zones)
            by_station = _sums(visits, wait_h, visits.site, len(stations))
            kept = (visits, wait_h) if is_kept else (None, None)
            records.append(_DayRecord(by_zone, by_station, *kept))
        return records

    with stage("evaluation", "Replaying both sets of stations"):
        by_day = in_threads(replay, days.numbers(scenario.evaluation.days), jobs)
        by_side = zip(instances, sets, zip(*by_day, strict=True), _SIDES, strict=True)
        return [_gathered(*side) for side in by_side]


def _home_zones(day: Day) -> Indices:
    """Where each driver lives, if that is known, and otherwise where the trip starts."""
    return day.evs.origin if day.home is None else np.where(day.home < 0, day.evs.origin, day.home)


def _sums(visits: Visits, wait_h: Floats, group: Indices, groups: int) -> Floats:
    """The fields of `Stops` x groups. EVs of group -1 are left out."""
    served = visits.site >= 0
    at = np.where(served, group + 1, 0)
    sums = [
        np.bincount(at, values, groups + 1)
        for values in (None, visits.charge_h, visits.detour_h, wait_h)
    ]
    sums.insert(1, np.bincount(group[~served] + 1, None, groups + 1))
    return np.array(sums, float)[:, 1:]


def _gathered(
    instance: Instance, stations: Stations, records: Sequence[_DayRecord], when: str
) -> Side:
    """It also warns of each limit that the stations break."""
    kept = [(day.visits, day.wait_h) for day in records if day.visits and day.wait_h is not None]
    warn_of_day(stations, kept[0][0], f" {when}")
    limits, subject = limits_of(instance), f"The stations {when}"
    standings = limits.standings(stations.sites, stations.chargers)
    if math.isfinite(limits.p95_wait_min):
        station = np.concatenate([visits.site for visits, _ in kept])
        wait_min = 60 * np.concatenate([wait_h for _, wait_h in kept])
        standings.append(
            limits.wait_standing(p95_wait_by_station(wait_min, station, len(stations)))
        )
    fits_the_years(instance.scenario, stations.sites.new_capital(stations.chargers).sum(), subject)
    return Side(
        stations,
        Stops(*np.stack([day.by_zone for day in records], axis=1)),
        Stops(*np.stack([day.by_station for day in records], axis=1)),
        standing_figures(instance.scenario, limits, standings, subject),
    )

"""Day patterns: tabulated from travel diaries, or taken from a list of people's trips."""

import json
from collections import Counter, defaultdict
from importlib.resources import files
from itertools import pairwise
from typing import TypedDict

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Flags, Indices, Offsets
from evopt.data.drivers import ACTIVITIES, AT_HOME, DayPatterns, Diaries
from evopt.data.travel import Trips

_LETTERS = "".join(activity[0] for activity in ACTIVITIES)
_QUANTILES = np.linspace(0, 1, 21)
# A pattern that fewer days follow, or a longer one, says too little of when its trips leave.
_FEWEST_DAYS, _MOST_TRIPS = 8, 9


class Pattern(TypedDict):
    """One kind of day that a car can drive: its stops, how common it is, and when trips leave."""

    stops: str  # such as "hwoh": home, work, other, home
    share: float
    depart_h: list[list[float]]  # trips x quantiles


def closed_days(diaries: Diaries) -> list[range]:
    """The trips of each day that starts and ends at home."""
    days = (range(*ends) for ends in pairwise(_starts(diaries.day)))
    return [d for d in days if diaries.origin[d[0]] == diaries.destination[d[-1]] == AT_HOME]


def tabulate(diaries: Diaries) -> list[Pattern]:
    """Of the closed days, the commonest first."""
    days = []
    for day in closed_days(diaries):
        trips = [*day[:-1][: _MOST_TRIPS - 1], day[-1]]
        stops = "h" + "".join(_LETTERS[at] for at in diaries.destination[trips])
        days.append((stops, diaries.weight[day[0]], diaries.depart_h[trips]))
    if not days:
        raise InputError(
            "drivers.diaries has no weekday that starts and ends at home. Call those places home "
            "in its columns origin and destination."
        )
    counts, groups = Counter(stops for stops, _, _ in days), defaultdict(list)
    for stops, weight, depart_h in days:
        groups[stops if counts[stops] >= _FEWEST_DAYS else _plain(stops)].append((weight, depart_h))
    total, patterns = sum(weight for _, weight, _ in days), []
    for stops, group in groups.items():
        weights, hours = map(np.array, zip(*group, strict=True))
        quantiles = np.quantile(hours, _QUANTILES, axis=0, weights=weights, method="inverted_cdf")
        share = round(float(weights.sum() / total), 6)
        patterns.append(Pattern(stops=stops, share=share, depart_h=quantiles.T.round(2).tolist()))
    return sorted(patterns, key=lambda pattern: (-pattern["share"], pattern["stops"]))


def _plain(stops: str) -> str:
    """One tour with as many trips, which starts with work if the day has any."""
    between = ("w" if "w" in stops else "o").ljust(len(stops), "o")
    return f"h{between[: len(stops) - 2]}h"


def default_patterns() -> list[Pattern]:
    """From FHWA's 2022 National Household Travel Survey, by scripts/tabulate_days.py."""
    patterns: list[Pattern] = json.loads(files("evopt.demand").joinpath("days.json").read_bytes())
    return patterns


def as_days(patterns: list[Pattern]) -> DayPatterns:
    return DayPatterns(
        weight=np.array([pattern["share"] for pattern in patterns]),
        start=np.cumsum([0, *(len(pattern["depart_h"]) for pattern in patterns)]),
        activity=np.array([_LETTERS.index(s) for p in patterns for s in p["stops"][1:]], np.int32),
        depart_h=np.vstack([pattern["depart_h"] for pattern in patterns], dtype=float),
    )


def listed_days(trips: Trips, rows: Flags) -> DayPatterns:
    """The days of the people who make these rows of a trip list."""
    assert trips.chain is not None
    order = np.flatnonzero(rows)[np.argsort(trips.chain["place"][rows])]
    chain, origin, destination = trips.chain[order], trips.origin[order], trips.destination[order]
    start = _starts(chain["driver"])
    day = np.repeat(np.arange(len(start) - 1), np.diff(start))
    home, goes_home = origin[start[:-1]], chain["activity"] == AT_HOME
    home[day[goes_home]] = destination[goes_home]
    spread_h = np.array([0, trips.spread_h])
    return DayPatterns(
        weight=np.bincount(day, trips.count[order]) / np.diff(start),
        start=start,
        activity=np.ascontiguousarray(chain["activity"]),
        depart_h=chain["depart_h"][:, None] + spread_h,
        origin=origin,
        destination=destination,
        home=home,
    )


def single_trips(trips: Trips, rows: Flags) -> DayPatterns:
    """Each of these rows as a day of its own."""
    if trips.depart_h is not None:
        depart_h = trips.depart_h[rows, None] + np.array([0, trips.spread_h])
    else:
        assert trips.hourly_shares is not None
        assert trips.profile is not None
        totals = np.pad(trips.hourly_shares.cumsum(axis=1), ((0, 0), (1, 0)))
        inside = np.clip(_QUANTILES, 1e-9, 1 - 1e-9)  # past any hours that have no trips
        by_profile = np.array([np.interp(inside, total, np.arange(25)) for total in totals])
        depart_h = by_profile[trips.profile[rows]]
    origin = trips.origin[rows]
    start, activity = np.arange(len(origin) + 1), np.zeros(len(origin), np.int32)
    return DayPatterns(
        trips.count[rows], start, activity, depart_h, origin, trips.destination[rows], origin
    )


def _starts(ids: Indices) -> Offsets:
    """Where each run of equal ids starts, and where the last ends."""
    return np.append(np.flatnonzero(np.diff(ids, prepend=-1)), len(ids))

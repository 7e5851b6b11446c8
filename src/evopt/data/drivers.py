"""What the drivers' kernel draws its vehicles and their days from."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evopt.data.arrays import Floats, Indices, Offsets
from evopt.data.places import Skims
from evopt.data.streets import SiteSkims

ACTIVITIES = ("home", "work", "other")
AT_HOME, AT_WORK, ELSEWHERE = range(3)


@dataclass(frozen=True)
class Diaries:
    """Weekday trips, by day and then in order."""

    day: Indices
    weight: Floats  # of the trip's day
    depart_h: Floats  # past 24 after midnight
    origin: Indices  # in ACTIVITIES, as is the next
    destination: Indices


@dataclass(frozen=True)
class Choices:
    """A discrete distribution for each row; csrc/demand/choices.hpp has the layout."""

    start: Offsets
    cumulative: Floats
    guide: Indices
    value: Indices

    @classmethod
    def by_row(cls, start: Offsets, value: Indices, weight: Floats) -> Self:
        """Row r has the entries [start[r], start[r + 1]), whose weights are positive."""
        cumulative, guide = np.empty(len(value)), np.empty(len(value), np.int32)
        for row in np.flatnonzero(np.diff(start)):
            first, end = start[row : row + 2]
            totals = weight[first:end].cumsum()
            cumulative[first:end] = totals = row + totals / totals[-1]
            steps = row + np.arange(end - first) / (end - first)
            guide[first:end] = first + totals[:-1].searchsorted(steps, "right")
        return cls(start.astype(np.int64), cumulative, guide, value.astype(np.int32))

    @classmethod
    def among(cls, weight: Floats) -> Self:
        """One row, whose values are the weights' positions."""
        value = np.flatnonzero(weight > 0).astype(np.int32)
        return cls.by_row(np.array([0, len(value)]), value, weight[value])


@dataclass(frozen=True)
class DayPatterns:
    """Days that a vehicle can drive. With zones they are real people's, and each keeps its own."""

    weight: Floats
    start: Offsets  # pattern p's trips are [start[p], start[p + 1])
    activity: Indices  # by trip: at its end, in ACTIVITIES
    depart_h: Floats  # trips x evenly spaced quantiles, from the least to the greatest
    origin: Indices | None = None  # by trip, as is the next
    destination: Indices | None = None
    home: Indices | None = None  # by pattern

    @property
    def mean_trips(self) -> float:
        return float(np.average(np.diff(self.start), weights=self.weight))


@dataclass(frozen=True)
class Population:
    """A region's EVs: where they live, the days that they drive, and who has a plug at home."""

    skims: Skims
    sites: SiteSkims | None  # at free flow, where any is on the road
    days: DayPatterns
    day_share: Choices
    visits: DayPatterns  # each a day of one trip
    visit_share: Choices
    homes: Choices
    destinations: Choices  # a row for each zone
    home_plug: Floats  # by zone
    residents: int  # vehicles that drive in a day
    visitors: int

"""Charging sessions in sum: a plan's, a user's log, and published ones to compare them with."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from evopt.data.arrays import Floats
from evopt.data.summary import SessionFigures

# Means of 1,878 sessions at a 172 kW station (DESL, EPFL, "Level 3 EV charging dataset").
EPFL = {"mean_kwh": 32.2, "mean_min": 32.9, "mean_arrive_soc": 0.34, "mean_leave_soc": 0.79}
# Percent of US weekday fast charges by starting hour, and by tenths of charge on arrival (EV WATTS,
# US Department of Energy and Energetics).
EV_WATTS_BY_HOUR = (
    *(1.35, 1.0, 0.87, 0.77, 1.06, 1.44, 2.35, 3.55, 4.95, 5.48, 5.84, 6.38),
    *(6.98, 6.9, 6.95, 6.87, 7.0, 6.76, 6.04, 5.07, 4.24, 3.68, 2.57, 1.88),
)
EV_WATTS_BY_ARRIVE_SOC = (7.0, 14.0, 17.1, 16.2, 14.3, 11.8, 8.5, 5.4, 3.3, 2.4)


@dataclass(frozen=True)
class SessionLog:
    """A user's log of real fast charges, reduced to the figures that drivers are fitted to."""

    sessions: int
    mean_kwh: float
    mean_min: float
    by_hour: Floats  # counts
    power_kw: float | None  # of its chargers, if it says


@dataclass(frozen=True)
class SessionSums:
    """Over the served EVs of one or more days."""

    days: int
    energy_kwh: float
    charge_h: float
    arrive_soc: float
    leave_soc: float
    driving_kwh: float  # by all EVs; NaN where a list of EVs leaves that unknown
    by_hour: Floats  # counts by hour of arrival
    by_arrive_soc: Floats  # counts by tenths

    @classmethod
    def of_all(cls, parts: Sequence[Self]) -> Self:
        return cls(**{f.name: sum(getattr(part, f.name) for part in parts) for f in fields(cls)})  # type: ignore[arg-type]

    def figures(self, chargers: int) -> SessionFigures:
        count, known = float(self.by_hour.sum()), not np.isnan(self.driving_kwh)
        return {
            "mean_kwh": _ratio(self.energy_kwh, count),
            "mean_min": _ratio(60 * self.charge_h, count),
            "mean_arrive_soc": _ratio(self.arrive_soc, count),
            "mean_leave_soc": _ratio(self.leave_soc, count),
            "per_charger_day": _ratio(count, chargers * self.days),
            "driving_kwh": self.driving_kwh / self.days if known else None,
            "fast_share": _ratio(self.energy_kwh, self.driving_kwh) if known else None,
        }


def count_by_hour(hour: Floats) -> Floats:
    return np.bincount(hour.astype(int) % 24, minlength=24).astype(float)


def hours_distance(counts: Floats, others: Floats) -> Floats:
    """Total variation: the share of sessions that would have to move to another hour."""
    first, second = (each / each.sum(axis=-1, keepdims=True) for each in (counts, others))
    return np.asarray(np.abs(first - second).sum(axis=-1) / 2)


def _ratio(total: float, count: float) -> float:
    return total / count if count else 0.0

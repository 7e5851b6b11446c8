"""A set of open stations, and what one day at them comes to."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from evopt.charging import replay
from evopt.charging.options import ChargingModel
from evopt.data.arrays import Floats, Indices
from evopt.data.costs import CostEvaluator
from evopt.data.options import Visits
from evopt.data.sessions import SessionSums, count_by_hour
from evopt.data.sites import Sites
from evopt.data.summary import DailyCost, DayFigures, Minutes
from evopt.data.travel import Day

REASONS = ("no site in reach", "one charge is not enough", "no open station")


@dataclass(frozen=True)
class Outcome:
    """What happened to each EV on one day at some stations."""

    day: Day
    visits: Visits  # `site` counts the open stations
    wait_h: Floats  # by EV
    reason: Indices  # by EV: its place in REASONS, or -1 if it is served
    delivered_kwh: Floats  # stations x intervals

    @property
    def shape(self) -> tuple[int, int]:
        stations, intervals = self.delivered_kwh.shape
        return stations, intervals


@dataclass(frozen=True)
class Stations:
    """The sites that have chargers, with all that it takes to replay a day at them."""

    sites: Sites
    chargers: Indices
    model: ChargingModel  # of `sites`
    candidates: ChargingModel  # of every site, to say why an EV goes unserved
    intervals: int
    costs: CostEvaluator

    def __len__(self) -> int:
        return len(self.chargers)

    def replay(self, day: Day, choice: replay.Choice, jobs: int = 1) -> Outcome:
        return self.serve(
            day, replay.choose(self.model, day.evs, self.chargers, choice, jobs), jobs
        )

    def serve(self, day: Day, visits: Visits, jobs: int = 1) -> Outcome:
        wait_h = replay.waits_h(visits, self.chargers, jobs)
        unserved = day.evs.take(visits.site < 0)
        reason = np.full(len(day.evs), -1, np.int32)
        reason[visits.site < 0] = np.where(
            self.candidates.cheapest(unserved, jobs) >= 0, 2, self.candidates.in_reach(unserved)
        )
        delivered_kwh = replay.delivered_kwh(visits, wait_h, self.chargers, self.intervals)
        return Outcome(day, visits, wait_h, reason, delivered_kwh)

    def costs_by_station(self, outcome: Outcome) -> dict[str, Floats]:
        """The day's cost by part. Unserved EVs belong to no station."""
        visits = outcome.visits
        hours = (visits.charge_h, visits.detour_h, outcome.wait_h)
        return self.costs.parts(
            self.sites, self.chargers, *(by_station(visits, len(self), each) for each in hours)
        )

    def totals(self, outcome: Outcome) -> DayFigures:
        """The day's figures, as the summary names them."""
        unserved = np.bincount(outcome.reason + 1, minlength=len(REASONS) + 1)[1:]
        parts = {part: float(each.sum()) for part, each in self.costs_by_station(outcome).items()}
        parts["unserved"] = self.costs.of_unserved(float(unserved.sum()))
        cost = cast(DailyCost, parts | {"total": sum(parts.values())})
        served = len(outcome.day.evs) - int(unserved.sum())
        return {
            "ev_trips": outcome.day.ev_trips,
            "evs_charging": len(outcome.day.evs),
            "evs_unserved": int(unserved.sum()),
            "unserved_by_reason": dict(zip(REASONS, unserved.tolist(), strict=True)),
            "daily_cost": cost,
            "mean_min": minutes_each(cost, served, self.costs.value_of_time),
            "energy_kwh": float(outcome.delivered_kwh.sum()),
            "coincident_peak_kw": float(load_kw(outcome).sum(axis=0).max()),
        }


def session_sums(outcome: Outcome) -> SessionSums:
    visits, served = outcome.visits, outcome.visits.site >= 0
    return SessionSums(
        days=1,
        energy_kwh=float(visits.energy_kwh[served].sum()),
        charge_h=float(visits.charge_h[served].sum()),
        arrive_soc=float(visits.arrive_soc[served].sum()),
        leave_soc=float(visits.leave_soc[served].sum()),
        driving_kwh=outcome.day.driving_kwh,
        by_hour=count_by_hour(visits.arrive_h[served]),
        by_arrive_soc=np.histogram(visits.arrive_soc[served], 10, (0, 1))[0].astype(float),
    )


def with_waits(outcome: Outcome, wait_h: Floats) -> Outcome:
    """Put a formula's waits, by station and interval, in place of the simulated ones."""
    by_cell = np.append(wait_h.ravel(), np.nan)
    return replace(outcome, wait_h=by_cell[cells(outcome.visits, outcome.shape[1])])


def minutes_each(cost: DailyCost, served: float, value_of_time: float) -> Minutes:
    charging, detour, queue = (
        60 * part / value_of_time / served if served else 0.0
        for part in (cost["charging"], cost["detour"], cost["queue"])
    )
    return Minutes(charging=charging, detour=detour, queue=queue, total=charging + detour + queue)


def load_kw(outcome: Outcome) -> Floats:
    return outcome.delivered_kwh * outcome.shape[1] / 24


def by_station(visits: Visits, stations: int, values: Floats | None = None) -> Floats:
    """Add up a value over each station's EVs, or count them."""
    return np.bincount(visits.site + 1, values, stations + 1)[1:].astype(float)


def grouped(values: Floats, group: Indices, groups: int) -> list[Floats]:
    """The values of each group, leaving out those of group -1."""
    ends = np.bincount(group + 1, minlength=groups + 1).cumsum()
    return np.split(values[np.argsort(group, kind="stable")], ends)[1:-1]


def cells(visits: Visits, intervals: int) -> Indices:
    """Each EV's place in a flat stations x intervals table, or -1."""
    interval = interval_of(np.nan_to_num(visits.arrive_h), intervals)
    return np.where(visits.site < 0, -1, visits.site * intervals + interval).astype(np.int32)


def interval_of(hour: Floats, intervals: int) -> Indices:
    return np.minimum(hour / (24 / intervals), intervals - 1).astype(np.int32)


def by_interval(visits: Visits, shape: tuple[int, int], values: Floats | None = None) -> Floats:
    """Add up a value by station and interval of arrival, or count arrivals."""
    totals = np.bincount(cells(visits, shape[1]) + 1, values, shape[0] * shape[1] + 1)
    return totals[1:].reshape(shape).astype(float)


def mean_of(total: Floats, count: Floats) -> Floats:
    """0 where there is nothing to average."""
    return np.divide(total, count, out=np.zeros_like(total), where=count > 0)

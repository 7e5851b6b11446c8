"""Draws the days that a plan is fitted to, and readies the fresh ones that it is judged on.

Day k depends on the seed, its kind and k alone, not on how many days are drawn or by whom.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from evopt._core.stopping import in_threads, supervising
from evopt._journal import assume, stage
from evopt.data.inputs import Inputs
from evopt.data.places import Skims
from evopt.data.traffic import TravelTimes
from evopt.data.travel import Day, Days, Evs
from evopt.demand.drivers import DriversModel
from evopt.demand.listed import ListedEvs, with_vehicles
from evopt.demand.model import DemandModel
from evopt.demand.population import population_of
from evopt.demand.trips import TripsModel
from evopt.planning.memo import Memo
from evopt.planning.prepare.calibration import fit_to_sessions
from evopt.scenario import Scenario, fleet_of, years_of

# The first part of a day's spawn key, which gives each kind of day its own random numbers.
_PLANNING, _FRESH = 0, 1
# Without plan.days, enough days to hold this many stops, so that a plan does not fit their chance.
_PLANNING_STOPS, _FEWEST_DAYS, _MOST_DAYS = 80_000, 8, 100
_MOST_FRESH_EVS = 6_000_000  # that a study keeps, which take about 300 MB


class YearOfDays:
    """Draws one year's days when they are first asked for, and keeps them."""

    def __init__(self, model: DemandModel, seed: int, are_sampled: bool, most_evs: int, jobs: int):
        self._model: DemandModel | None = model
        self._seed, self._are_sampled = seed, are_sampled
        self._first = model.day(_random(seed, _PLANNING, 0), jobs)
        self._drawn: dict[tuple[int, int], Memo[Day]] = {}
        # Fresh days beyond these are drawn again each time, since there can be thousands.
        self.fresh_kept = most_evs // max(1, len(self._first.evs))

    def for_plan(self, plan: Scenario | None, jobs: int) -> Days:
        """With the planning days that `plan` needs, or else only the first."""
        count = self._planning_days(plan) if plan and self._are_sampled else 1
        rest = (
            in_threads(partial(self._kept, _PLANNING), range(1, count), jobs) if count > 1 else []
        )
        return Days((self._first, *rest), self._fresh, self._are_sampled)

    def draw_for(self, plans: Sequence[Scenario], jobs: int) -> None:
        """Draw all that these plans need, and drop the model, which is too large to send on."""
        self.fresh_kept = max(plan.evaluation.days for plan in plans)
        days = self.for_plan(max(plans, key=self._planning_days), jobs)
        in_threads(days.fresh, days.numbers(self.fresh_kept), jobs)
        self._model = None

    def _planning_days(self, scenario: Scenario) -> int:
        plan = scenario.plan
        if plan.model != "integrated" and scenario.targets.p95_wait_min is None:
            return 1
        enough = math.ceil(_PLANNING_STOPS / max(1, len(self._first.evs)))
        return plan.days or min(max(enough, _FEWEST_DAYS), _MOST_DAYS)

    def _fresh(self, number: int) -> Day:
        return (self._kept if number < self.fresh_kept else self._draw)(_FRESH, number)

    def _kept(self, kind: int, number: int) -> Day:
        return self._drawn.setdefault((kind, number), Memo()).get(partial(self._draw, kind, number))

    def _draw(self, kind: int, number: int) -> Day:
        assert self._model is not None
        return self._model.day(_random(self._seed, kind, number))


@dataclass(frozen=True)
class DayStore:
    """A scenario's days in each of its years, as a study keeps them."""

    years: tuple[YearOfDays, ...]
    fitted: Mapping[str, float]  # the settings that were fitted to a log of sessions, by dotted key

    @classmethod
    def of(cls, scenario: Scenario, inputs: Inputs, skims: Skims, jobs: int) -> Self:
        *earlier, last = years_of(scenario)

        def model_of(year: Scenario) -> DemandModel:
            if isinstance(model, DriversModel):  # so that a log of sessions is fitted once
                return replace(model, population=population_of(year, inputs, skims))
            return demand_model(year, inputs, skims, jobs)[0]

        with stage("demand", "Drawing EV trips"):
            model, fitted = demand_model(last, inputs, skims, jobs)
            models = [*map(model_of, earlier), model]
            are_sampled, most_evs = inputs.evs is None, _MOST_FRESH_EVS // len(models)
            years = (YearOfDays(m, scenario.seed, are_sampled, most_evs, jobs) for m in models)
            return cls(tuple(years), fitted)

    def for_plan(self, plan: Scenario | None, jobs: int) -> Days:
        """With the planning days that `plan` needs, or else only the first."""
        with stage("demand", "Drawing EV trips") if plan else nullcontext():
            *earlier, last = (year.for_plan(plan, jobs) for year in self.years)
        return replace(last, earlier=tuple(earlier))

    def draw_for(self, plans: Sequence[Scenario], jobs: int) -> None:
        """For a sweep, whose runs can then ask for no other days than these."""
        for year in self.years:
            year.draw_for(plans, jobs)

    @contextmanager
    def drawing_ahead(self, count: int, jobs: int) -> Iterator[None]:
        """The search leaves cores idle at times, so a thread draws the fresh days meanwhile."""
        last = self.years[-1]
        days = last.for_plan(None, jobs)
        with ThreadPoolExecutor(1) as beside, supervising() as stoppable:
            for number in days.numbers(min(count, last.fresh_kept) if jobs > 1 else 0):
                beside.submit(stoppable(days.fresh), number)
            try:
                yield
            finally:
                beside.shutdown(wait=False, cancel_futures=True)


def all_ev_trips(scenario: Scenario, inputs: Inputs, times: TravelTimes, jobs: int) -> Evs:
    """The first planning day's, whether they need a charge or not."""
    model, _ = demand_model(years_of(scenario)[-1], inputs, times.skims, jobs)
    return model.ev_trips(_random(scenario.seed, _PLANNING, 0))


def demand_model(
    scenario: Scenario, inputs: Inputs, skims: Skims, jobs: int
) -> tuple[DemandModel, dict[str, float]]:
    """The model, and any settings that were fitted for it."""
    fleet = fleet_of(scenario)
    if inputs.evs is not None:
        if len(fleet) > 1 and np.any(inputs.evs.vehicle_class < 0):
            assume("Listed EVs that name no vehicle class were given one by the fleet's shares.")
        evs = with_vehicles(inputs.evs, fleet, _random(scenario.seed, _PLANNING, 0))
        return ListedEvs(evs, skims, fleet), {}
    if scenario.demand.model == "drivers":
        population = population_of(scenario, inputs, skims)
        if inputs.sessions is None:
            return DriversModel(population, scenario.drivers, fleet), {}
        return fit_to_sessions(scenario, population, inputs.sessions, jobs)
    assert inputs.trips is not None
    share = scenario.demand.ev_share
    return TripsModel(
        inputs.trips, inputs.zones, skims, inputs.purposes, scenario.soc, fleet, share
    ), {}


def _random(seed: int, kind: int, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(kind, number)))

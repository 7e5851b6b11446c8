"""The costly steps before a decision, each done once and kept.

    read -> travel times -> days -> the location problem, where a search starts

A study with other settings reuses each step whose key is the same; see keys.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from evopt._journal import assume
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.data.traffic import Traffic, TravelTimes
from evopt.location.problem import Location
from evopt.methods.instance import Instance
from evopt.methods.siting import locate_stations
from evopt.planning.keys import Keys
from evopt.planning.memo import Memo
from evopt.planning.prepare.area import StudyArea, read_area
from evopt.planning.prepare.commitments import Commitments
from evopt.planning.prepare.days import DayStore
from evopt.planning.prepare.preflight import check_plannable, check_room_for_traffic
from evopt.planning.prepare.travel_times import (
    at_free_flow,
    is_dynamic,
    traffic_key,
    traffic_of,
    with_sites,
)
from evopt.scenario import Scenario
from evopt.scenario.cautions import open_guesses


@dataclass(frozen=True)
class Memos:
    """Where each step's result is kept. Several studies may hold the same one."""

    area: Memo[StudyArea] = field(default_factory=Memo)
    traffic: Memo[Traffic | None] = field(default_factory=Memo)
    times: Memo[TravelTimes] = field(default_factory=Memo)
    days: Memo[DayStore] = field(default_factory=Memo)
    location: Memo[Location] = field(default_factory=Memo)


@dataclass(frozen=True)
class Steps:
    """One scenario's steps. Each method does the steps before it first."""

    scenario: Scenario
    jobs: int
    memos: Memos = field(default_factory=Memos)

    @classmethod
    def sharing(cls, scenario: Scenario, jobs: int, others: Sequence[Self]) -> Self:
        """Reuses each step of the `others` that would give the same for this scenario."""
        shared = {
            step: getattr(other.memos, step)
            for step, key in Keys.of(scenario)._asdict().items()
            for other in others
            if getattr(other.keys, step) == key
        }
        steps = cls(scenario, jobs, Memos(**shared))
        # Traffic is reused whenever the roads and trips are equal, even if they were read again.
        for other in others:
            if other.keys.times == steps.keys.times or (
                steps._simulation and other._simulation == steps._simulation
            ):
                return replace(steps, memos=replace(steps.memos, traffic=other.memos.traffic))
        return steps

    @cached_property
    def keys(self) -> Keys:
        return Keys.of(self.scenario)

    @cached_property
    def _simulation(self) -> str | None:
        if not is_dynamic(self.scenario):
            return None
        return f"{traffic_key(self.scenario, self.area())} {self.scenario.traffic.reuse}"

    def area(self) -> StudyArea:
        # Each answer names the guesses of `evopt init` that nobody has confirmed.
        for _, sentence in open_guesses(self.scenario):
            assume(sentence)
        return self.memos.area.get(lambda: read_area(self.scenario, self.jobs))

    def sites(self, commitments: Commitments | None = None) -> Sites:
        """Those that a plan may use. This check is quick, and depends on most of the settings."""
        area = self.area()
        inputs = commitments.inputs if commitments else area.inputs
        return check_plannable(
            self.scenario, area, at_free_flow(inputs, area, self.jobs), commitments
        )

    def times(self, inputs: Inputs | None = None) -> TravelTimes:
        """A proposal's `inputs` may hold sites of its own, whose paths are found each time."""
        scenario, area, jobs = self.scenario, self.area(), self.jobs

        def work() -> TravelTimes:
            check_room_for_traffic(scenario, area.inputs)
            traffic = self.memos.traffic.get(lambda: traffic_of(scenario, area, jobs))
            times = TravelTimes(traffic.skims if traffic else area.skims, traffic)
            return with_sites(area.inputs, times, jobs)

        times = self.memos.times.get(work)
        if inputs is None or inputs.joins is area.inputs.joins:
            return times
        return with_sites(inputs, replace(times, sites=None), jobs)

    def days(self) -> DayStore:
        inputs, skims = self.area().inputs, self.times().skims
        return self.memos.days.get(lambda: DayStore.of(self.scenario, inputs, skims, self.jobs))

    def instance(self, inputs: Inputs, sites: Sites, *, to_plan: bool) -> Instance:
        """This is the one place where the settings fitted to a log of sessions take effect."""
        times, store = self.times(inputs), self.days()
        scenario = self.scenario.with_overrides(store.fitted) if store.fitted else self.scenario
        # Stations that are only evaluated need no planning days.
        days = store.for_plan(scenario if to_plan else None, self.jobs)
        instance = Instance.of(scenario, inputs, sites, times, days, self.jobs)
        return replace(instance, fitted=store.fitted)

    def to_plan(self, commitments: Commitments | None = None) -> Instance:
        sites = self.sites(commitments)
        return self.instance(
            commitments.inputs if commitments else self.area().inputs, sites, to_plan=True
        )

    def location(self, instance: Instance) -> Location:
        """For the instance that `to_plan` gives when nothing is decided."""
        return self.memos.location.get(lambda: locate_stations(instance, self.jobs))

"""The steps of a run, as a worker does them: arrays in, arrays out, and no file opened."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from evopt._errors import InputError
from evopt._journal import Journal, include, recording
from evopt.data.inputs import Inputs
from evopt.data.traffic import TravelTimes
from evopt.data.travel import Days
from evopt.evaluation.assessment import assess
from evopt.location.problem import Location
from evopt.methods.decide import decide
from evopt.methods.instance import Instance
from evopt.methods.siting import locate_stations
from evopt.planning.prepare.days import draw_days, only_planning_days_of, with_fresh_drawn
from evopt.planning.prepare.preflight import check_plannable
from evopt.planning.results.assemble import build_results
from evopt.scenario import Scenario

Place = tuple[Inputs, TravelTimes]
T = TypeVar("T")


@dataclass(frozen=True)
class Step(Generic[T]):
    """What a step gave and said, or why it or an earlier one failed."""

    value: T | None
    journal: Journal
    error: str = ""

    def get(self) -> T:
        if self.error:
            raise InputError(self.error)
        assert self.value is not None
        include(self.journal)
        return self.value


@dataclass(frozen=True)
class Record:
    """What a sweep keeps of a run."""

    figures: dict[str, Any]  # `status`, `error`, `warnings`, and the summary under dotted names
    stations: dict[str, list[Any]]  # site, chargers, x, y
    assumptions: list[str]

    @classmethod
    def failed(cls, error: str) -> "Record":
        return cls({"status": "failed", "error": error}, {}, [])


def attempt(work: Callable[[Journal], T], *, quiet: bool = True) -> Step[T]:
    with recording(quiet=quiet) as journal:
        try:
            return Step(work(journal), journal)
        except Exception as error:  # one run's failure, of whatever kind, must not end the others
            return Step(None, journal, explain(error))


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def draw(runs: list[Scenario], place: Step[Place], jobs: int) -> Step[Days]:
    def work(_: Journal) -> Days:
        days = draw_days(runs[0], *place.get(), jobs, runs)
        return with_fresh_drawn(days, max(run.evaluation.days for run in runs), jobs)

    return attempt(work)


def locate(scenario: Scenario, place: Step[Place], days: Step[Days], jobs: int) -> Step[Location]:
    # Each run resolves its prices again, and may differ in them, so what that says is not kept.
    instance = attempt(lambda _: _instance(scenario, place, days, jobs))
    return attempt(lambda _: locate_stations(replace(instance, journal=Journal()).get(), jobs))


def finish(
    scenario: Scenario,
    place: Step[Place],
    days: Step[Days],
    location: Step[Location] | None,
    jobs: int,
) -> Record:
    def work(journal: Journal) -> Record:
        instance = _instance(scenario, place, days, jobs)
        decision = decide(
            instance, jobs, location.get() if location and not location.error else None
        )
        results = build_results(instance, decision, assess(instance, decision, jobs), journal)
        figures = {"status": "ok", "error": "", "warnings": "\n".join(journal.warnings)}
        # Timings are left out, so that the same sweep always gives the same rows.
        figures |= _dotted({k: v for k, v in results.summary.items() if k != "seconds"})
        stations = {key: results.stations[key].tolist() for key in ("site", "chargers", "x", "y")}
        return Record(figures, stations, journal.assumptions)

    step = attempt(work)
    return step.value or Record.failed(step.error)


def _instance(scenario: Scenario, place: Step[Place], days: Step[Days], jobs: int) -> Instance:
    (inputs, times), drawn = place.get(), days.get()
    own_days = only_planning_days_of(scenario, drawn)
    return Instance.of(
        scenario, inputs, check_plannable(scenario, inputs, times), times, own_days, jobs
    )


def _dotted(figures: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in figures.items():
        if isinstance(value, dict):
            flat |= _dotted(value, f"{prefix}{name}.")
        elif value is not None and not isinstance(value, list | tuple):
            flat[prefix + name] = value
    return flat

"""What a sweep's workers do. They are given a study's finished steps, and open no file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from evopt._errors import InputError
from evopt._journal import recording
from evopt.location.problem import Location
from evopt.planning.memo import Memo
from evopt.planning.prepare.days import DayStore
from evopt.planning.steps import Memos, Steps
from evopt.planning.study import study_of
from evopt.scenario import Scenario


@dataclass(frozen=True)
class Record:
    """What a sweep keeps of a run."""

    figures: dict[str, Any]  # `status`, `error`, `warnings`, and the summary under dotted names
    stations: dict[str, list[Any]]  # site, chargers, x, y
    assumptions: list[str]

    @classmethod
    def failed(cls, error: str) -> "Record":
        return cls({"status": "failed", "error": error}, {}, [])


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def draw(runs: list[Scenario], place: Memos, jobs: int) -> Memo[DayStore]:
    """The days of runs that share them. `place` holds their reading and travel times."""
    steps = Steps(runs[0], jobs, replace(place, days=Memo()))
    _ahead_of_the_runs(lambda: steps.days().draw_for(runs, jobs))
    return steps.memos.days


def locate(scenario: Scenario, place: Memos, days: Memo[DayStore], jobs: int) -> Memo[Location]:
    steps = Steps(scenario, jobs, replace(place, days=days, location=Memo()))
    _ahead_of_the_runs(lambda: steps.location(steps.to_plan()))
    return steps.memos.location


def finish(
    scenario: Scenario,
    place: Memos,
    days: Memo[DayStore],
    location: Memo[Location] | None,
    jobs: int,
) -> Record:
    memos = replace(place, days=days, location=location or Memo())
    try:
        with recording(quiet=True):
            # A sweep keeps only each run's summary, in which the stress test has no part.
            unstressed = scenario.with_overrides({"evaluation.stress": None})
            plan = study_of(Steps(unstressed, jobs, memos)).plan()
    except Exception as error:  # one run's failure, of whatever kind, must not end the others
        return Record.failed(explain(error))
    summary = plan.summary
    figures = {"status": "ok", "error": "", "warnings": "\n".join(summary["warnings"])}
    # Timings are left out, so that the same sweep always gives the same rows.
    figures |= _dotted({key: value for key, value in summary.items() if key != "seconds"})
    stations = {key: plan.stations[key].tolist() for key in ("site", "chargers", "x", "y")}
    return Record(figures, stations, summary["assumptions"])


def _ahead_of_the_runs(work: Callable[[], object]) -> None:
    """If a shared step fails, each run tries it again, and so reports the failure as its own."""
    with recording(quiet=True), suppress(Exception):
        work()


def _dotted(figures: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in figures.items():
        if isinstance(value, dict):
            flat |= _dotted(value, f"{prefix}{name}.")
        elif value is not None and not isinstance(value, list | tuple):
            flat[prefix + name] = value
    return flat

"""Orders a sweep's work so that each step is done once for all the runs that share it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from evopt.planning.keys import Keys
from evopt.planning.steps import Steps
from evopt.scenario import Scenario
from evopt.sweeps import tasks
from evopt.sweeps.tasks import Record, explain
from evopt.sweeps.workers import Workers


class Schedule:
    """The valid runs of a sweep, by number, and which of a study's steps they have in common."""

    def __init__(self, runs: Mapping[int, Scenario], jobs: int) -> None:
        self._runs, self._jobs = runs, jobs
        self._keys = {number: Keys.of(scenario) for number, scenario in runs.items()}
        self._done: list[Steps] = []

    def groups(self, numbers: Iterable[int], step: str) -> list[list[int]]:
        """The runs that share the step of this name in `Keys`."""
        groups = defaultdict(list)
        for number in numbers:
            groups[getattr(self._keys[number], step)].append(number)
        return list(groups.values())

    def steps(self, number: int) -> Steps:
        """A run's steps, with its files read, and with all that earlier calls have done."""
        steps = Steps.sharing(self._runs[number], self._jobs, self._done)
        steps.area()
        self._done.append(steps)
        return steps

    def run(self, numbers: Iterable[int], workers: Workers) -> Iterator[tuple[int, Record]]:
        """Each run's number and record, as it finishes."""
        for group in self.groups(numbers, "times"):
            steps = self.steps(group[0])
            try:
                steps.times()  # here, since it may read a folder, and with every thread
            except Exception as error:
                yield from ((number, Record.failed(explain(error))) for number in group)
                continue
            place, by_days = workers.share(steps.memos), self.groups(group, "days")
            # Sampled days are large, so only enough of them to keep the workers busy exist at once.
            batch = 2 * workers.width
            for start in range(0, len(by_days), batch):
                yield from self._batch(workers, place, by_days[start : start + batch])

    def _batch(
        self, workers: Workers, place: object, by_days: list[list[int]]
    ) -> Iterator[tuple[int, Record]]:
        runs = self._runs
        drawn = workers.start(tasks.draw, [([runs[n] for n in group], place) for group in by_days])
        days = {n: handle for group, handle in zip(by_days, drawn, strict=True) for n in group}

        sited = (number for number in days if runs[number].plan.model != "enumeration")
        shared = [group for group in self.groups(sited, "location") if len(group) > 1]
        located = workers.start(tasks.locate, [(runs[n], place, days[n]) for n, *_ in shared])
        location = {n: handle for group, handle in zip(shared, located, strict=True) for n in group}

        numbers = list(days)
        calls = [(runs[n], place, days[n], location.get(n)) for n in numbers]
        for position, record in workers.collect(tasks.finish, calls):
            yield numbers[position], record

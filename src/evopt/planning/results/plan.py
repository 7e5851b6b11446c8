"""What `plan` and `evaluate` return."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evopt._journal import progress
from evopt._words import worded
from evopt.data.results import Results
from evopt.data.summary import Summary
from evopt.output.folder import ResultFolder
from evopt.output.folder_manifest import command_of_model
from evopt.output.result_files import REPORT, write_results
from evopt.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


class Plan:
    """Stations and chargers, with what they cost and how they serve.

    `plan` and `evaluate` make one. The manual's page on results describes every column and key.

    Examples:
        >>> import evopt
        >>> plan = evopt.plan(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
        >>> int(plan.stations.chargers.sum()) == plan.summary["chargers"]
        True
        >>> type(plan.figures()["load"]).__name__
        'Figure'
        >>> plan.write("results", report=False)
    """

    def __init__(
        self,
        results: Results,
        scenario: Scenario,
        inputs: tuple[Path, ...],
        jobs: int = 1,
        *,
        fitted_scenario: Scenario | None = None,
    ) -> None:
        self._results, self._scenario, self._inputs, self._jobs = results, scenario, inputs, jobs
        # The report shows the settings that were fitted to a log; scenario.toml fits them again.
        self._fitted_scenario = fitted_scenario or scenario

    @property
    def stations(self) -> "DataFrame":
        """A row for each station."""
        return self._results.stations

    @property
    def evs(self) -> "DataFrame":
        """A row for each EV that needs a charge."""
        return self._results.evs

    @property
    def profile(self) -> "DataFrame":
        """A row for each station and interval."""
        return self._results.profile

    @property
    def summary(self) -> Summary:
        """Totals, bounds, the evaluation, assumptions and warnings."""
        return self._results.summary

    @property
    def years(self) -> "DataFrame | None":
        """A row of totals for each of `[[years]]`, if there are any."""
        return self._results.years

    @property
    def phases(self) -> "DataFrame | None":
        """A row for each of `[[years]]` and each station that stands in it."""
        return self._results.phases

    @property
    def ledger(self) -> "DataFrame | None":
        """Each station's accounts for a year, if there is a `[tariff]`."""
        return self._results.ledger

    @property
    def stress(self) -> "DataFrame | None":
        """A row for each way of being wrong, with `evaluation.stress`."""
        return self._results.stress

    def figures(self) -> dict[str, Any]:
        """The report's figures as Plotly figures, by name.

        They include `map`, `cost`, `load` and `waits`, and the largest station's `sizing` and
        `station_day`. One with nothing to show is left out.
        """
        from evopt.report.figures import figures

        with self._worded():
            return figures(self._results)

    def write(self, folder: str | PathLike[str], *, report: bool = True) -> None:
        """Replace the results in `folder`, all together or not at all.

        Args:
            folder: Where to write; it is made if need be.
            report: Whether to write report.html too.

        Raises:
            InputError: The folder cannot be written to, or that would lose an input or other work.
        """
        target = ResultFolder(folder, command_of_model(self.summary["model"]), inputs=self._inputs)
        with target.replacing() as staging, ThreadPoolExecutor(1) as beside:
            progress("Writing the results")
            # Arrow and GDAL leave Python free for the report.
            files = beside.submit(
                write_results, staging, self._results, self._scenario, target.path
            )
            if self._jobs == 1:
                files.result()
            if report:
                from evopt.report.page import render

                with self._worded():
                    page = render(self._results, self._fitted_scenario)
                (staging / REPORT).write_text(page, encoding="utf-8", newline="\n")
            files.result()

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Plan: {summary['stations']:,} stations, {summary['chargers']:,} chargers, "
            f"new capital {summary['capital']['total']:,.0f}>"
        )

    def _repr_html_(self) -> str:
        from evopt.report.page import summary_html

        with self._worded():
            return summary_html(self._results)

    def _worded(self) -> AbstractContextManager[None]:
        return worded(self._scenario.currency, self._scenario.units)

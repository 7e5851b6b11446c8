"""What `Study.compare` returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from evopt._journal import progress
from evopt._words import counted, worded
from evopt.data.results import ComparisonResults
from evopt.data.summary import ComparisonSummary
from evopt.output.folder import ResultFolder
from evopt.output.result_files import write_comparison
from evopt.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


class Comparison:
    """How two sets of stations differ on the same fresh days. Changes are after less before.

    `Study.compare` makes one. The manual's page on results describes every column and key.

    Examples:
        >>> import evopt, pandas
        >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
        >>> before = pandas.DataFrame({"site": [3, 12], "chargers": [2, 2]})
        >>> comparison = study.compare(before, before.assign(site=[3, 15]))
        >>> comparison.stations.change.tolist()
        ['same', 'closed', 'opened']
        >>> comparison.write("moved")
    """

    def __init__(
        self, results: ComparisonResults, scenario: Scenario, inputs: tuple[Path, ...]
    ) -> None:
        self._results, self._scenario, self._inputs = results, scenario, inputs

    @property
    def summary(self) -> ComparisonSummary:
        """The changes in all, with their intervals, and each set's own figures."""
        return self._results.summary

    @property
    def zones(self) -> "DataFrame":
        """A row for each zone."""
        return self._results.zones

    @property
    def stations(self) -> "DataFrame":
        """A row for each site that has a station in either set."""
        return self._results.stations

    def write(self, folder: str | PathLike[str]) -> None:
        """Write what `evopt compare` does, all together or not at all.

        Args:
            folder: Where to write; it is made if need be.

        Raises:
            InputError: The folder cannot be written to, or that would lose an input or other work.
        """
        target = ResultFolder(folder, "compare", inputs=self._inputs)
        with target.replacing() as staging:
            progress("Writing the results")
            write_comparison(staging, self._results, self._scenario, target.path)

    def __repr__(self) -> str:
        from evopt.report.changes import verdict

        warnings = self.summary["warnings"]
        caveat = f"; its summary has {counted(len(warnings), 'warning')}" if warnings else ""
        with worded(self._scenario.currency, self._scenario.units):
            return f"<Comparison: {verdict(self.summary)}{caveat}>"

    def _repr_html_(self) -> str:
        from evopt.report.page import comparison_html

        with worded(self._scenario.currency, self._scenario.units):
            return comparison_html(self._results)

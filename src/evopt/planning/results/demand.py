"""What `sample_demand` returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd

from evopt.data.summary import DemandSummary
from evopt.output.folder import ResultFolder
from evopt.output.result_files import ESTIMATED_OD
from evopt.output.writing import write_csv, write_json

DEMAND_FILES = ("evs.csv", "summary.json")


@dataclass(frozen=True, eq=False)
class DemandResult:
    """The EVs that need a charge on the first planning day. `sample_demand` makes one.

    Attributes:
        evs: A row for each, as in evs.csv. It can be given back as `demand.evs`.
        summary: Counts, assumptions and warnings, as in summary.json.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> evopt.sample_demand(scenario).write("demand")
    """

    evs: pd.DataFrame = field(repr=False)
    summary: DemandSummary
    _inputs: tuple[Path, ...] = field(repr=False)
    _estimated_od: pd.DataFrame | None = field(repr=False)

    def write(self, folder: str | PathLike[str]) -> None:
        """Write what `evopt demand` does. Raises InputError if that would lose other files."""
        with ResultFolder(folder, "demand", inputs=self._inputs).replacing() as staging:
            write_csv(self.evs, staging / "evs.csv")
            if self._estimated_od is not None:
                write_csv(self._estimated_od, staging / ESTIMATED_OD)
            write_json(self.summary, staging / "summary.json")

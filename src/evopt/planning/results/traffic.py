"""What `simulate_traffic` returns."""

from dataclasses import dataclass, field
from os import PathLike

import numpy as np
import pandas as pd

from evopt._journal import progress
from evopt.data.arrays import Floats, Labels
from evopt.data.inputs import Inputs
from evopt.data.places import Network
from evopt.data.summary import TrafficSummary
from evopt.data.traffic import Traffic, Trajectories
from evopt.output.folder import ResultFolder


@dataclass(frozen=True, eq=False)
class TrafficResult:
    """A day's traffic. `simulate_traffic` makes one.

    Attributes:
        summary: Vehicles, mean trip, gaps, assumptions and warnings, as in summary.json.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> traffic = evopt.simulate_traffic(scenario)
        >>> time_min, distance_mi = traffic.skims(hour=8)
        >>> list(traffic.links().columns)
        ['from_node', 'to_node', 'hour', 'volume', 'speed_mph']
        >>> traffic.write("traffic")  # a folder for traffic.reuse
    """

    summary: TrafficSummary
    _traffic: Traffic = field(repr=False)
    _inputs: Inputs = field(repr=False)
    _ev_ids: Labels = field(repr=False)
    _routes: Trajectories = field(repr=False)
    _fingerprint: str = field(repr=False)

    def skims(self, hour: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Minutes and miles by origin and destination, leaving at this hour; inf for no path."""
        skims, ids = self._traffic.skims, self._inputs.zones.ids
        (period,) = skims.period_at(np.array([hour], float))

        def labelled(matrix: Floats) -> pd.DataFrame:
            return pd.DataFrame(matrix, index=ids, columns=ids, copy=True)

        return labelled(60 * skims.time_h[period]), labelled(skims.distance_mi[period])

    def links(self) -> pd.DataFrame:
        """Volume and speed by link and hour, as in links.csv."""
        from evopt.output.traffic_files import links_table

        return links_table(self._traffic, self._network)

    def trajectories(self) -> pd.DataFrame:
        """When each EV passes each node of its route, as in trajectories.parquet."""
        routes = self._routes
        ev, node = self._ev_ids.repeat(np.diff(routes.start)), self._network.node_ids[routes.node]
        return pd.DataFrame({"ev": ev, "node": node, "time_h": routes.clock_h})

    def write(self, folder: str | PathLike[str]) -> None:
        """Write what `evopt traffic` does. Raises InputError if that would lose other files."""
        from evopt.output.traffic_files import write_traffic

        with ResultFolder(folder, "traffic", inputs=self._inputs.files).replacing() as staging:
            progress("Writing the results")
            write_traffic(
                staging,
                self._traffic,
                self._network,
                self._inputs.zones,
                self._ev_ids,
                self._routes,
                self._fingerprint,
                self.summary,
            )

    @property
    def _network(self) -> Network:
        assert self._inputs.network is not None
        return self._inputs.network

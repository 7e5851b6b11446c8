"""A table of sites and chargers that someone else chose, matched to the scenario's sites."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import listing
from evopt.data.arrays import Flags, Indices
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.io.sites.proposal import ProposalRows, read_stations
from evopt.planning.prepare.sites import resolve_sites
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory

if TYPE_CHECKING:
    from pandas import DataFrame

StationTable: TypeAlias = "DataFrame | str | PathLike[str]"
Source = Path | InMemory


@dataclass(frozen=True)
class Proposal:
    """A set of stations: how many chargers stand at each site, existing ones included."""

    inputs: Inputs  # with the proposal's own file, and any sites that only it has
    sites: Sites  # those that have or may have a charger
    chargers: Indices  # by site

    def without_empty_sites(self) -> Self:
        has_some = self.chargers > 0
        return replace(self, sites=self.sites.take(has_some), chargers=self.chargers[has_some])


def source_of(table: StationTable, name: str) -> Source:
    """`name` is what messages call a table that is not a file."""
    return Path(table) if isinstance(table, str | PathLike) else InMemory(name, table)


def read_proposal(
    source: Source, scenario: Scenario, inputs: Inputs, *, may_close: bool = False
) -> Proposal:
    """A proposal that breaks a limit is still evaluated, with a warning.

    Only if it `may_close` can it give an existing station fewer chargers than it has.
    """
    rows, own_inputs = read_rows(source, scenario, inputs)
    table = rows.sites
    if types := scenario.charger.types:
        undecided = np.isnan(table.power_kw) & (table.existing_chargers == 0)
        table = replace(table, power_kw=np.where(undecided, types[0].power_kw, table.power_kw))
    sites = resolve_sites(scenario, table, inputs.sites)
    chargers, listed = sites.existing_chargers.copy(), np.zeros(len(sites), bool)
    chargers[rows.positions], listed[rows.positions], listed[rows.empty] = rows.chargers, True, True
    if may_close:
        chargers[rows.empty] = 0
    else:
        refuse_fewer(source, sites, chargers)
        if len(open_still := sites.ids[rows.empty][sites.exists[rows.empty]]):
            warn(
                f"{source} gives 0 chargers to the existing station(s) {listing(open_still)}, "
                "which stay open. To see what closing one does, use compare."
            )
    if unlisted := np.sum(sites.exists & ~listed):
        assume(f"{unlisted:,} existing station(s) that {source} does not list stay as they are.")
    warn_of_sizes(sites, chargers)
    usable = (sites.max_chargers > 0) | (chargers > 0)
    return Proposal(own_inputs, sites.take(usable), chargers[usable])


def read_rows(source: Source, scenario: Scenario, inputs: Inputs) -> tuple[ProposalRows, Inputs]:
    """Each station with its power settled, and the inputs with the table's own sites and file."""
    rows = read_stations(
        source,
        inputs,
        scenario.charger.power_kw,
        scenario.sites.columns,
        on_road=scenario.sites.snap == "road",
        has_types=bool(scenario.charger.types),
    )
    table, built = rows.sites, rows.positions
    if types := scenario.charger.types:
        silent = built[np.isnan(table.power_kw[built]) & (table.existing_chargers[built] == 0)]
        if len(silent) and len(types) > 1:
            raise InputError(
                f"{source}, column power_kw: site {listing(table.ids[silent])} has no power, and "
                "the scenario has several [[charger.types]]. Give each new station its power."
            )
        table.power_kw[silent] = types[0].power_kw
    files = inputs.files + ((source,) if isinstance(source, Path) else ())
    return rows, replace(inputs, sites=table, joins=rows.joins, files=files)


def refuse_fewer(source: Source, sites: Sites, chargers: Indices) -> None:
    if np.any(fewer := chargers < sites.existing_chargers):
        first = np.argmax(fewer)
        raise InputError(
            f"{source}, column chargers: site {sites.ids[first]} is given {chargers[first]}, but "
            f"has {sites.existing_chargers[first]} already. Give the total, existing ones included."
            " Only compare can close or shrink a station."
        )


def warn_of_sizes(sites: Sites, chargers: Indices) -> None:
    outside: Flags = (chargers < sites.min_chargers) | (chargers > sites.max_chargers)
    if np.any(outside := outside & (chargers > sites.existing_chargers)):
        warn(
            f"{outside.sum():,} station(s) are outside the scenario's limits on chargers: "
            f"{listing(sites.ids[outside])}."
        )

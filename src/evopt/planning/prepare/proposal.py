"""A table of sites and chargers that someone else chose, matched to the scenario's sites."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import listing
from evopt.data.arrays import Flags, Indices
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.io.labels import texts_of
from evopt.io.sites.proposal import ProposalRows, read_stations
from evopt.planning.prepare.sites import resolve_sites
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory

StationTable: TypeAlias = pd.DataFrame | str | PathLike[str]
TableSource = Path | InMemory


@dataclass(frozen=True)
class Proposal:
    """A set of stations: how many chargers stand at each site, existing ones included."""

    inputs: Inputs  # with the proposal's own file, and any sites that only it has
    sites: Sites  # those that have or may have a charger
    chargers: Indices  # by site
    source: TableSource
    listed: frozenset[str]  # the ids of the sites that have a row

    def without_empty_sites(self) -> Self:
        has_some = self.chargers > 0
        return replace(self, sites=self.sites.take(has_some), chargers=self.chargers[has_some])


def source_of(table: StationTable, name: str) -> TableSource:
    """`name` is what messages call a table that is not a file."""
    if isinstance(table, str | PathLike):
        return Path(table)
    if not isinstance(table, pd.DataFrame):
        hint = "; give its .stations" if hasattr(table, "stations") else ""
        raise InputError(
            f"{name} should be a DataFrame or a file, not a {type(table).__name__}{hint}."
        )
    return InMemory(
        name, table if len(table.columns) else pd.DataFrame(columns=["site", "chargers"])
    )


def read_proposal(
    source: TableSource, scenario: Scenario, inputs: Inputs, *, to_compare: bool = False
) -> Proposal:
    """A proposal that breaks a limit is still evaluated, with a warning.

    One that is read `to_compare` may also shrink or close existing stations, and pick powers.
    """
    rows, own_inputs = read_rows(source, scenario, inputs, picks_power=to_compare)
    table = rows.sites
    if types := scenario.charger.types:
        undecided = np.isnan(table.power_kw) & (table.existing_chargers == 0)
        table = replace(table, power_kw=np.where(undecided, types[0].power_kw, table.power_kw))
    sites = resolve_sites(scenario, table, inputs.sites)
    chargers, listed = sites.existing_chargers.copy(), np.zeros(len(sites), bool)
    chargers[rows.positions], listed[rows.positions], listed[rows.empty] = rows.chargers, True, True
    if to_compare:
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
    warn_of_sizes(source, sites, chargers)
    usable = (sites.max_chargers > 0) | (chargers > 0)
    return Proposal(
        own_inputs,
        sites.take(usable),
        chargers[usable],
        source,
        frozenset(texts_of(sites.ids[listed])),
    )


def warn_of_deleted_rows(before: Proposal, after: Proposal) -> None:
    """Deleting a new station's row removes it, so a user may expect the same of an existing one."""
    existing = set(texts_of(after.sites.ids[after.sites.exists]))
    was_open = set(texts_of(before.sites.ids[before.chargers > 0]))
    deleted = existing & was_open & (before.listed - after.listed)
    # A table of new stations alone is no edited copy of the other.
    if deleted and (after.listed <= before.listed or after.listed & existing):
        warn(
            f"The existing station(s) {listing(sorted(deleted))} have a row in {before.source} but "
            f"not in {after.source}, and stay open. To close one, give it 0 chargers."
        )


def read_rows(
    source: TableSource, scenario: Scenario, inputs: Inputs, *, picks_power: bool
) -> tuple[ProposalRows, Inputs]:
    """Each station with its power settled, and the inputs with the table's own sites and file."""
    rows = read_stations(
        source,
        inputs,
        scenario.charger.power_kw,
        scenario.sites.columns,
        on_road=scenario.sites.snap == "road",
        picks_power=picks_power or bool(scenario.charger.types),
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


def refuse_fewer(source: TableSource, sites: Sites, chargers: Indices) -> None:
    if np.any(fewer := chargers < sites.existing_chargers):
        first = np.argmax(fewer)
        raise InputError(
            f"{source}, column chargers: site {sites.ids[first]} is given {chargers[first]}, but "
            f"has {sites.existing_chargers[first]} already. Give the total, existing ones included."
            " Only compare can close or shrink a station."
        )


def warn_of_sizes(source: TableSource, sites: Sites, chargers: Indices) -> None:
    outside: Flags = (chargers < sites.min_chargers) | (chargers > sites.max_chargers)
    if np.any(outside := outside & (chargers > sites.existing_chargers)):
        warn(
            f"{outside.sum():,} station(s) of {source} are outside the scenario's limits on "
            f"chargers: {listing(sites.ids[outside])}."
        )

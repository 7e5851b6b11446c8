"""A table of sites and chargers that someone else chose, matched to the scenario's sites."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import listing
from evopt.data.arrays import Indices
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.io.sites.proposal import read_stations
from evopt.planning.prepare.sites import resolve_sites
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory


@dataclass(frozen=True)
class Proposal:
    inputs: Inputs  # with the proposal's own file, and any sites that only it has
    sites: Sites  # those that have or may have a charger
    chargers: Indices  # by site


def with_evaluation(scenario: Scenario) -> Scenario:
    if scenario.evaluation.days > 0:
        return scenario
    scenario = scenario.with_overrides({"evaluation.days": None})
    assume(
        f"evaluation.days = 0 would leave nothing to evaluate, so it is {scenario.evaluation.days}."
    )
    return scenario


def read_proposal(source: Path | InMemory, scenario: Scenario, inputs: Inputs) -> Proposal:
    """A proposal that breaks a limit is still evaluated, with a warning."""
    proposal = read_stations(
        source,
        inputs,
        scenario.charger.power_kw,
        scenario.sites.columns,
        on_road=scenario.sites.snap == "road",
        has_types=bool(scenario.charger.types),
    )
    table, positions = proposal.sites, proposal.positions
    if types := scenario.charger.types:
        undecided = np.isnan(table.power_kw) & (table.existing_chargers == 0)
        if len(silent := table.ids[positions][undecided[positions]]) and len(types) > 1:
            raise InputError(
                f"{source}, column power_kw: site {listing(silent)} has no power, and the scenario "
                "has several [[charger.types]]. Give each new station its power."
            )
        table = replace(table, power_kw=np.where(undecided, types[0].power_kw, table.power_kw))
    sites = resolve_sites(scenario, table, inputs.sites)
    chargers = sites.existing_chargers.copy()
    chargers[positions] = proposal.chargers
    if np.any(fewer := chargers < sites.existing_chargers):
        first = np.argmax(fewer)
        raise InputError(
            f"{source}, column chargers: site {sites.ids[first]} is given {chargers[first]}, but "
            f"has {sites.existing_chargers[first]} already. Give the total, existing ones included."
        )
    if unlisted := np.delete(sites.exists, positions).sum():
        assume(f"{unlisted:,} existing station(s) that {source} does not list stay as they are.")

    outside = (chargers > 0) & ((chargers < sites.min_chargers) | (chargers > sites.max_chargers))
    if outside.any():
        warn(
            f"{outside.sum():,} station(s) are outside the scenario's limits on chargers: "
            f"{listing(sites.ids[outside])}."
        )
    files = inputs.files + ((source,) if isinstance(source, Path) else ())
    usable = (sites.max_chargers > 0) | (chargers > 0)
    return Proposal(
        replace(inputs, sites=proposal.sites, joins=proposal.joins, files=files),
        sites.take(usable),
        chargers[usable],
    )

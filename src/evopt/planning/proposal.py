"""A table of sites and chargers that someone else chose, matched to the scenario's sites."""

from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt.data.arrays import Indices
from evopt.data.sites import Sites
from evopt.io.stations import read_stations
from evopt.planning.sites import list_of
from evopt.scenario import Scenario
from evopt.scenario.base import Held


def read_proposal(source: Path | Held, scenario: Scenario, sites: Sites) -> Indices:
    """Chargers by site. A proposal that breaks a limit is still evaluated, with a warning."""
    positions, counts, power_kw = read_stations(source, sites.ids)
    chargers = sites.existing_chargers.copy()
    chargers[positions] = counts
    if np.any(fewer := chargers < sites.existing_chargers):
        first = np.argmax(fewer)
        raise InputError(
            f"{source}, column chargers: site {sites.ids[first]} is given {chargers[first]}, but "
            f"has {sites.existing_chargers[first]} already. Give the total, existing ones included."
        )
    if unlisted := np.delete(sites.exists, positions).sum():
        assume(f"{unlisted:,} existing station(s) that {source} does not list stay as they are.")
    if np.any(other := ~np.isnan(power_kw) & (power_kw != sites.power_kw[positions])):
        warn(
            f"{source} gives another power than the scenario does for site "
            f"{list_of(sites.ids[positions[other]])}. The scenario's is used; to change it, set "
            "charger.power_kw, or power_kw in the sites table."
        )

    outside = (chargers > 0) & ((chargers < sites.min_chargers) | (chargers > sites.max_chargers))
    if outside.any():
        warn(
            f"{outside.sum():,} station(s) are outside the scenario's limits on chargers: "
            f"{list_of(sites.ids[outside])}."
        )
    capital, new = np.sum(sites.capital(chargers)), np.sum((chargers > 0) & ~sites.exists)
    plan = scenario.plan
    if plan.budget is not None and capital > plan.budget:
        warn(f"These stations cost {capital:,.0f}, which is over plan.budget ({plan.budget:,.0f}).")
    if plan.max_stations is not None and new > plan.max_stations:
        warn(f"{new:,} new stations are more than plan.max_stations ({plan.max_stations:,}).")
    return chargers

"""Settles each site's power, prices and limits from its own row and the scenario."""

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.sites import NO_CAP, Sites, SiteTable
from evopt.io.sites.rows import take
from evopt.planning.prepare.prices import resolve_prices
from evopt.scenario import Scenario


def resolve_sites(scenario: Scenario, table: SiteTable, as_read: SiteTable | None = None) -> Sites:
    """`as_read` holds the scenario's own sites, where a proposal has changed `table`."""
    charger, costs, as_read = scenario.charger, scenario.costs, as_read or table
    table, typed = with_types(scenario, table)
    _tell_of_types(scenario, table, typed)
    exists = table.existing_chargers > 0
    if unpowered := np.sum(exists & np.isnan(table.power_kw)):
        assume(
            f"{unpowered:,} existing station(s) state no power, and count as "
            f"{charger.power_kw:g} kW (charger.power_kw)."
        )
    power_kw = _or(table.power_kw, charger.power_kw)
    if np.isnan(table.site_cost[~exists]).any():
        assume(
            f"Land and the utility connection cost {costs.site:,.0f} at each site that has no "
            "cost of its own (costs.site)."
        )
    station, each = resolve_prices(scenario, table, as_read)
    fewest, most = charger_limits(scenario, table)

    cap = _cap(scenario, table)
    if np.any(over := table.existing_chargers > cap):
        first = np.argmax(over)
        warn(
            f"{over.sum():,} existing station(s) already have more chargers than their limit, such "
            f"as {table.ids[first]} with {table.existing_chargers[first]} against {cap[first]:g}. "
            "They keep them, and get no more."
        )
    if np.any(unfed := ~np.isin(table.ids, table.ids[most > 0]) & ~np.isnan(table.max_kw)):
        warn(
            f"Left out the sites {listing(dict.fromkeys(table.ids[unfed]))}, whose max_kw is too "
            f"little for {counted(charger.min_per_station, 'charger')}."
        )
    return Sites(
        ids=table.ids,
        names=table.names,
        zone=table.zone,
        xy=table.xy,
        power_kw=power_kw,
        station_capital=np.where(exists, 0.0, station + _or(table.site_cost, costs.site)),
        charger_capital=each,
        existing_chargers=table.existing_chargers,
        min_chargers=fewest,
        max_chargers=most,
        typed=typed,
        kept=np.zeros_like(typed),
    )


def with_types(scenario: Scenario, table: SiteTable) -> tuple[SiteTable, Flags]:
    """A row for each type of charger at each new site that states no power, and which those are."""
    powers_kw = [kind.power_kw for kind in scenario.charger.types]
    typed = np.isnan(table.power_kw) & (table.existing_chargers == 0) & bool(powers_kw)
    rows = np.repeat(np.arange(len(typed)), np.where(typed, len(powers_kw), 1))
    table = take(table, rows)
    table.power_kw[typed[rows]] = np.tile(powers_kw, int(typed.sum()))
    return table, typed[rows]


def _tell_of_types(scenario: Scenario, table: SiteTable, typed: Flags) -> None:
    own_price = typed & ~(np.isnan(table.station_cost) & np.isnan(table.charger_cost))
    if len(scenario.charger.types) > 1 and own_price.any():
        ids = listing(dict.fromkeys(table.ids[own_price]))
        warn(
            f"The own station_cost or charger_cost of site {ids} holds for every type of charger. "
            "If it is for one, give the site that power_kw."
        )


def charger_limits(scenario: Scenario, table: SiteTable) -> tuple[Indices, Indices]:
    """The fewest and the most chargers at each site, if it is open."""
    existing = table.existing_chargers
    fewest = np.where(existing > 0, existing, scenario.charger.min_per_station)
    return fewest, np.maximum(_cap(scenario, table), existing).astype(np.int32)


def _cap(scenario: Scenario, table: SiteTable) -> Floats:
    charger = scenario.charger
    fed = np.floor(table.max_kw / _or(table.power_kw, charger.power_kw) + 1e-9)
    fed[(fed < charger.min_per_station) & (table.existing_chargers == 0)] = 0
    return np.fmin(np.fmin(table.max_chargers, fed), charger.max_per_station or NO_CAP)


def check_caps(scenario: Scenario, table: SiteTable) -> None:
    table = with_types(scenario, table)[0]
    fewest, most = charger_limits(scenario, table)
    if np.any(clash := (fewest > most) & (most > 0)):
        raise InputError(
            f"charger.min_per_station = {fewest[clash][0]} is above max_chargers at "
            f"{clash.sum():,} site(s), such as {table.ids[clash][0]} with {most[clash][0]}. Lower "
            "the minimum, or raise those limits, or set them to 0 to leave the sites out."
        )


def warn_of_budget(scenario: Scenario, sites: Sites) -> None:
    plan, fewest = scenario.plan, scenario.charger.min_per_station
    least = sites.new_capital(sites.min_chargers)
    least = least[~sites.exists & (sites.max_chargers > 0)]
    budgets = {} if plan.budget is None else {f"plan.budget = {plan.budget:,.0f}": plan.budget}
    by_year = [year.budget for year in scenario.years if year.budget is not None]
    if by_year and len(by_year) == len(scenario.years):
        budgets[f"The sum of the budgets of [[years]], {sum(by_year):,.0f},"] = sum(by_year)
    for name, budget in budgets.items():
        if len(least) and budget < least.min():
            warn(
                f"{name} builds no new station: the cheapest costs {least.min():,.0f} with its "
                f"{fewest} charger(s). Raise the budget, or lower charger.min_per_station."
            )


def _or(values: Floats, default: float | Floats) -> Floats:
    return np.where(np.isnan(values), default, values)

"""Settles each site's power, prices and limits from its own row and the scenario."""

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt.data.arrays import Flags, Floats, Labels
from evopt.data.sites import NO_CAP, Sites, SiteTable
from evopt.scenario import Scenario
from evopt.scenario.methods import LIST_PRICES


def settle_sites(scenario: Scenario, table: SiteTable) -> Sites:
    charger, costs = scenario.charger, scenario.costs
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
    station = _prices(scenario, table, power_kw, "station", needed=~exists)
    each = _prices(scenario, table, power_kw, "charger", needed=np.ones_like(exists))

    cap = np.fmin(table.max_chargers, charger.max_per_station or NO_CAP)
    if np.any(over := table.existing_chargers > cap):
        first = np.argmax(over)
        warn(
            f"{over.sum():,} existing station(s) already have more chargers than their limit, such "
            f"as {table.ids[first]} with {table.existing_chargers[first]} against {cap[first]:g}. "
            "They keep them, and get no more."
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
        min_chargers=np.where(exists, table.existing_chargers, charger.min_per_station),
        max_chargers=np.maximum(cap, table.existing_chargers).astype(np.int32),
        daily_share=costs.daily_share,
    )


def check_limits(scenario: Scenario, sites: Sites) -> None:
    """Refuse limits that no plan could keep, and warn of those that rule out every station."""
    plan, fewest = scenario.plan, scenario.charger.min_per_station
    if plan.budget is not None and plan.model == "decomposed":
        raise InputError(
            f"plan.budget = {plan.budget:,.0f} needs sites and chargers to be decided together, "
            'which the decomposed model does not do. Set plan.model = "integrated".'
        )
    if np.any(clash := (sites.min_chargers > sites.max_chargers) & (sites.max_chargers > 0)):
        raise InputError(
            f"charger.min_per_station = {fewest} is above max_chargers at {clash.sum():,} site(s), "
            f"such as {sites.ids[clash][0]} with {sites.max_chargers[clash][0]}. Lower the "
            "minimum, or raise those limits, or set them to 0 to leave the sites out."
        )
    least = np.sum(sites.capital(sites.min_chargers), axis=0)
    least = least[~sites.exists & (sites.max_chargers > 0)]
    if plan.budget and len(least) and plan.budget < least.min():
        warn(
            f"plan.budget = {plan.budget:,.0f} builds no new station: the cheapest costs "
            f"{least.min():,.0f} with its {fewest} charger(s). Raise the budget, or lower "
            "charger.min_per_station."
        )


def list_of(ids: Labels, most: int = 8) -> str:
    shown = ", ".join(map(str, ids[:most]))
    return f"{shown} and {len(ids) - most:,} more" if len(ids) > most else shown


def _or(values: Floats, default: float | Floats) -> Floats:
    return np.where(np.isnan(values), default, values)


def _prices(
    scenario: Scenario, table: SiteTable, power_kw: Floats, item: str, *, needed: Flags
) -> Floats:
    """A site's own price; else the scenario's, at the scenario's power; else the paper's."""
    prices = getattr(table, f"{item}_cost")
    stated, usual_kw = getattr(scenario.costs, item), scenario.charger.power_kw
    listed = {kw: pair[item == "charger"] for kw, pair in LIST_PRICES.items()}
    if stated is not None:
        prices = _or(prices, np.where(power_kw == usual_kw, stated, np.nan))
    for kw, price in listed.items():
        if np.any(at_list := np.isnan(prices) & (power_kw == kw) & needed):
            assume(f"A {kw:g} kW {item} costs {price:,.0f}, as in the paper (costs.{item}).")
            prices = np.where(at_list, price, prices)

    unpriced = np.isnan(prices) & needed
    if np.any(new := unpriced & (table.existing_chargers == 0)):
        kw = power_kw[new][0]
        remedy = "Set costs.station and costs.charger"
        if kw != usual_kw:
            remedy = f"Give station_cost and charger_cost for site {list_of(table.ids[new])}"
        raise InputError(f"A {kw:g} kW {item} has no price, as only 50 and 150 kW do. {remedy}.")
    if unpriced.any():
        # An export of real stations has every power and no prices.
        known = listed if stated is None else listed | {usual_kw: stated}
        nearest = np.abs(power_kw[:, None] - np.array(list(known))).argmin(axis=1)
        prices = _or(prices, np.array(list(known.values()))[nearest])
        assume(
            f"At {unpriced.sum():,} existing station(s), one more charger is priced as at the "
            f"nearest of {', '.join(f'{kw:g}' for kw in sorted(known))} kW."
        )
    return _or(prices, 0.0)

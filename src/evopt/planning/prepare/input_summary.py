"""An account of what was read, for `evopt check`."""

import numpy as np

from evopt._errors import InputError
from evopt._words import counted, length_units, listing
from evopt.data.inputs import Inputs
from evopt.data.places import Network, Skims
from evopt.planning.prepare.paths import at_fault, mean_trip, no_path
from evopt.traffic.capacities import check_capacities


def describe(inputs: Inputs, skims: Skims) -> list[tuple[str, str]]:
    """Labels and texts for `evopt check`."""
    zones, sites = inputs.zones, inputs.sites
    lines = [("Zones", f"{len(zones):,} (ids {zones.ids[0]} to {zones.ids[-1]})")]
    if zones.population is not None:
        jobs = "" if zones.jobs is None else f", and {zones.jobs.sum():,.0f} jobs"
        lines.append(("Population", f"{zones.population.sum():,.0f}{jobs}"))
    if inputs.network is not None:
        lines += _network_lines(inputs.network)
    else:
        lines.append(("Skims", counted(len(skims.time_h), "period")))
    lines += _demand_lines(inputs, skims)
    placed = np.isfinite(zones.xy).all(axis=1).any()
    lines.append(("Coordinates", (inputs.crs or "in an unknown system") if placed else "none"))
    shares = zones.land_use.mean(axis=0)
    land = "{:.0%} residential, {:.0%} commercial, {:.0%} other".format(*shares)
    lines.append(
        ("Land use", f"{land}; {zones.single_family.mean():.0%} single-family (zone means)")
    )
    built = sites.existing_chargers > 0
    lines.append(("Candidate sites", f"{(~built).sum():,}"))
    if built.any():
        chargers = counted(sites.existing_chargers.sum(), "charger")
        lines.append(("Existing stations", f"{built.sum():,} with {chargers}"))
    if inputs.detectors is not None:
        lines.append(("Detectors", f"{len(inputs.detectors.xy):,}"))
    return lines


def _network_lines(network: Network) -> list[tuple[str, str]]:
    per_mile, unit, speed = length_units()
    moving = (network.free_flow_h > 0) & (network.length_mi > 0)
    lines = [
        (
            "Nodes",
            f"{len(network.node_ids):,} ({(~network.passable).sum():,} that no path crosses)",
        ),
        (
            "Links",
            f"{len(network.from_node):,} one-way, "
            f"{per_mile * network.length_mi.sum():,.1f} {unit} in all",
        ),
    ]
    if moving.any():
        mph = np.percentile(network.length_mi[moving] / network.free_flow_h[moving], [50, 5, 95])
        median, low, high = per_mile * mph
        text = f"median {median:.1f} {speed}, nine in ten from {low:.1f} to {high:.1f}"
        lines.append(("Link speeds", text))
    try:
        check_capacities(network)
    except InputError as error:
        return [*lines, ("Capacities", str(error))]
    if np.isnan(network.capacity_per_h).all():
        return lines
    return [
        *lines,
        ("Capacities", f"median {np.nanmedian(network.capacity_per_h):,.0f} vehicles an hour"),
    ]


def _demand_lines(inputs: Inputs, skims: Skims) -> list[tuple[str, str]]:
    count = inputs.trip_ends()[2]
    missing = no_path(skims)
    travel = inputs.trips or inputs.evs
    depart_h = None if travel is None else travel.depart_h
    rows = counted(len(count), "pair" if depart_h is None else "row")
    lines = [("Trips" if inputs.trips else "EV trips", f"{count.sum():,.0f} in {rows}")]
    if mean := mean_trip(inputs, skims):
        per_mile, unit, speed = length_units()
        length, minutes = per_mile * mean[0], mean[1]
        pace = f" at {60 * length / minutes:.1f} {speed}" if minutes > 0 else ""
        lines.append(("Mean trip length", f"{length:,.2f} {unit}, {minutes:,.1f} minutes{pace}"))
    text = "none"
    if missing.any():
        faulty = inputs.zones.ids[at_fault(skims, *np.argwhere(missing).astype(np.int32).T)]
        text = f"{missing.sum():,}; the zones at fault: {listing(faulty)}"
    return [*lines, ("Unreachable pairs", text)]

"""Warnings that some stations' figures are not to be taken at face value."""

import numpy as np

from evopt._journal import assume, warn
from evopt._words import listing
from evopt.charging.stations import Stations, by_station
from evopt.data.options import Visits
from evopt.data.summary import DayFigures


def warn_of_unserved(figures: DayFigures, when: str = "") -> None:
    unserved, charging = figures["evs_unserved"], figures["evs_charging"]
    if unserved > charging / 2:
        reason = max(figures["unserved_by_reason"].items(), key=lambda item: item[1])[0]
        warn(
            f"Most EVs that need a charge go unserved{when} ({unserved / charging:.0%}), chiefly "
            f'with "{reason}". Check the units, the sites and the limits before relying on this '
            "plan."
        )


def warn_of_day(stations: Stations, visits: Visits, which: str = "") -> None:
    """`which` follows the word "station(s)", where there are two sets of them."""
    if not len(visits.site):
        assume("No EV needs a charge on the day shown.")
    work_h = by_station(visits, len(stations), visits.charge_h)
    if np.any(swamped := work_h > 24 * stations.chargers):
        warn(
            f"{swamped.sum():,} station(s){which} get more than a day's charging in a day, so "
            f"their queues never clear: {listing(stations.sites.ids[swamped])}. Their waits are "
            "those of a second such day, and would grow; their load and energy count only what the "
            "chargers can deliver. They need more chargers, or neighbours."
        )
    dearest_h = np.nanmax(visits.charge_h + visits.detour_h, initial=0)
    if stations.costs.of_time(dearest_h) > stations.costs.unserved:
        warn(
            f"costs.unserved = {stations.costs.unserved:g} is less than some stops cost their "
            "drivers, so leaving them unserved would count as a saving. Consider raising it."
        )

"""Who is served: the drive to a station, waits and unserved stops, by where and how people live."""

from dataclasses import dataclass

import numpy as np

from evopt.charging.stations import Outcome, Stations
from evopt.data.arrays import Flags, Floats
from evopt.data.summary import LONG_WAIT_MIN, GroupFigures
from evopt.demand.population import home_plug_shares
from evopt.methods.instance import Instance
from evopt.scenario import follows_drivers

_VISITOR, _NO_PLUG, _PLUG = range(3)


@dataclass(frozen=True)
class Access:
    """How far people live from a station, and how each group of them is served."""

    drive_min: Floats  # by zone, to the nearest station; inf where none can be reached
    groups: dict[str, GroupFigures]


def stops_by_home(outcome: Outcome, zones: int) -> Floats:
    """(stops, unserved ones, minutes waited, long waits) x (visitor, no plug, plug) x zones.

    Unless drivers are followed, a stop belongs to the zone where its trip starts.
    """
    day, wait_min = outcome.day, 60 * np.nan_to_num(outcome.wait_h)
    cell = _NO_PLUG * zones + day.evs.origin
    if day.home is not None and day.home_plug is not None:
        cell = (day.home_plug + 1) * zones + np.maximum(day.home, 0)
    values = None, outcome.reason >= 0, wait_min, wait_min > LONG_WAIT_MIN
    return np.array([np.bincount(cell, v, 3 * zones) for v in values], float).reshape(4, 3, zones)


def access_of(instance: Instance, stations: Stations, stops: Floats) -> Access:
    """`stops` is the mean day's `stops_by_home`."""
    zones, scenario = instance.inputs.zones, instance.scenario
    drive_min = 60 * instance.drive_h(stations.sites).min(axis=1, initial=np.inf)
    residents = instance.inputs.residents()

    def figures(people: Floats, stops: Floats) -> GroupFigures:
        evs, unserved, wait_min, long_waits = stops.reshape(4, -1).sum(axis=1).tolist()
        reached: Flags = np.isfinite(drive_min)
        return {
            "share_of_residents": round(float(people.sum()), 12),  # so that all of them make 1
            "mean_drive_min": _ratio(people[reached] @ drive_min[reached], people[reached].sum()),
            "share_with_no_path": _ratio(people[~reached].sum(), people.sum()),
            "evs_charging": evs,
            "evs_unserved": unserved,
            "mean_wait_min": _ratio(wait_min, evs - unserved),
            "share_waiting_over_10_min": _ratio(long_waits, evs - unserved),
        }

    groups = {"everyone": figures(residents, stops)}
    if zones.priority is not None and zones.priority.any():
        for name, inside in (("priority_zones", zones.priority), ("other_zones", ~zones.priority)):
            groups[name] = figures(residents * inside, stops[:, _NO_PLUG:, inside])
    if follows_drivers(scenario):
        plugged = home_plug_shares(scenario.drivers, zones)
        groups["home_plug"] = figures(residents * plugged, stops[:, _PLUG])
        groups["no_home_plug"] = figures(residents * (1 - plugged), stops[:, _NO_PLUG])
    return Access(drive_min, groups)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole > 0 else None

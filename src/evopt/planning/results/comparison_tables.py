"""Lays out the differences between two replayed sets of stations. Each is after less before."""

import math

import numpy as np
import pandas as pd

from evopt import __version__
from evopt._journal import Journal
from evopt.data.arrays import Floats
from evopt.data.results import ComparisonResults
from evopt.data.summary import ComparedStations, ComparisonSummary
from evopt.evaluation.comparison import Side, Stops
from evopt.evaluation.confidence import ci95, ratio_by_day
from evopt.io.labels import in_order, texts_of
from evopt.methods.instance import Instance
from evopt.planning.results.summary import RESULTS_FORMAT, journal_entries


def comparison_results(
    instance: Instance, before: Side, after: Side, sources: list[str], journal: Journal
) -> ComparisonResults:
    return ComparisonResults(
        _stations_table(instance, before, after),
        _zones_table(instance, before, after),
        _summary(instance, before, after, sources, journal),
    )


def _summary(
    instance: Instance, before: Side, after: Side, sources: list[str], journal: Journal
) -> ComparisonSummary:
    parts_before, parts_after = _cost_parts(before), _cost_parts(after)
    by_part = {name: parts_after[name] - parts_before[name] for name in parts_after}
    cost = _estimate(np.sum(list(by_part.values()), axis=0))
    wait = _estimate(_mean_wait_min(after) - _mean_wait_min(before))
    unserved = _estimate((after.by_zone.unserved - before.by_zone.unserved).sum(axis=1))
    figures_before, figures_after = map(_figures, (before, after), sources)
    return {
        "format": RESULTS_FORMAT,
        "evopt_version": __version__,
        "generated": instance.inputs.generated,
        "days": len(before.by_zone.served),
        "fresh_days": instance.days.are_sampled,
        "choice": instance.scenario.evaluation.choice,
        "cost_change": cost[0],
        "cost_change_ci95": cost[1],
        "cost_change_by_part": {name: float(days.mean()) for name, days in by_part.items()},
        "capital_change": figures_after["capital"] - figures_before["capital"],
        "mean_wait_min_change": wait[0],
        "mean_wait_min_change_ci95": wait[1],
        "unserved_change": unserved[0],
        "unserved_change_ci95": unserved[1],
        "before": figures_before,
        "after": figures_after,
        **journal_entries(journal),
    }


def _figures(side: Side, source: str) -> ComparedStations:
    stations = side.stations
    cost, cost_ci95 = _estimate(np.sum(list(_cost_parts(side).values()), axis=0))
    return {
        "source": source,
        "stations": len(stations),
        "chargers": int(stations.chargers.sum()),
        "capital": float(stations.sites.new_capital(stations.chargers).sum()),
        "cost_total": cost,
        "cost_total_ci95": cost_ci95,
        "mean_wait_min": float(_mean_wait_min(side).mean()),
        "evs_served": float(side.by_zone.served.sum(axis=1).mean()),
        "evs_unserved": float(side.by_zone.unserved.sum(axis=1).mean()),
        "targets": side.targets,
    }


def _zones_table(instance: Instance, before: Side, after: Side) -> pd.DataFrame:
    zones, costs = instance.inputs.zones, instance.costs

    def of_drivers(stops: Stops) -> Floats:
        hours = stops.charge_h + stops.detour_h + stops.wait_h
        return costs.of_time(hours) + costs.of_unserved(stops.unserved)

    def of_stations(side: Side) -> Floats:
        sites, chargers = side.stations.sites, side.stations.chargers
        return np.bincount(sites.zone, costs.of_stations(sites, chargers), len(zones)).astype(float)

    old, new = before.by_zone, after.by_zone
    drivers = of_drivers(new) - of_drivers(old)
    return pd.DataFrame(
        {
            "zone": zones.ids,
            "x": zones.xy[:, 0],
            "y": zones.xy[:, 1],
            "evs_charging": (old.served + old.unserved).mean(axis=0),
            **_change("cost", drivers + (of_stations(after) - of_stations(before))),
            "driver_cost_change": drivers.mean(axis=0),
            **_change("mean_wait_min", _waits_min(new) - _waits_min(old)),
            **_change("unserved", new.unserved - old.unserved),
        }
    )


def _stations_table(instance: Instance, before: Side, after: Side) -> pd.DataFrame:
    """A row for each site that has a station in either set."""
    ids = in_order([*texts_of(before.stations.sites.ids), *texts_of(after.stations.sites.ids)])
    row_of = {site: row for row, site in enumerate(texts_of(ids))}

    def by_row(side: Side) -> dict[str, np.ndarray]:
        """Each of a side's figures, with its last axis spread over the table's rows."""
        sites, chargers = side.stations.sites, side.stations.chargers
        rows = [row_of[site] for site in texts_of(sites.ids)]
        figures = {
            "name": (sites.names, ""),
            "zone": (sites.zone, -1),
            "xy": (sites.xy.T, np.nan),
            "power_kw": (sites.power_kw, np.nan),
            "chargers": (chargers.astype(np.int64), 0),
            "capital": (sites.new_capital(chargers), 0),
            "evs": (side.by_station.served, 0),
            "mean_wait_min": (_waits_min(side.by_station), np.nan),
            "cost": (np.sum(list(_parts_by_station(side).values()), axis=0), 0),
        }
        spread = {}
        for name, (values, absent) in figures.items():
            spread[name] = np.full((*values.shape[:-1], len(ids)), absent, values.dtype)
            spread[name][..., rows] = values
        return spread

    old, new = by_row(before), by_row(after)
    last = {k: np.where(new["chargers"] > 0, new[k], old[k]) for k in ("name", "zone", "xy")}
    changes = {
        "opened": old["chargers"] == 0,
        "closed": new["chargers"] == 0,
        "moved": (old["zone"] != new["zone"]) | (np.abs(old["xy"] - new["xy"]) > 0).any(axis=0),
        "resized": (old["chargers"] != new["chargers"]) | (old["power_kw"] != new["power_kw"]),
    }
    return pd.DataFrame(
        {
            "site": ids,
            "name": last["name"],
            "zone": instance.inputs.zones.ids[last["zone"]],
            "x": last["xy"][0],
            "y": last["xy"][1],
            "change": np.select(list(changes.values()), list(changes), "same").astype(object),
            "chargers_before": old["chargers"],
            "chargers_after": new["chargers"],
            "power_kw_before": old["power_kw"],
            "power_kw_after": new["power_kw"],
            "capital_change": new["capital"] - old["capital"],
            "evs_before": old["evs"].mean(axis=0),
            "evs_after": new["evs"].mean(axis=0),
            **_change("evs", new["evs"] - old["evs"]),
            "mean_wait_min_before": old["mean_wait_min"].mean(axis=0),
            "mean_wait_min_after": new["mean_wait_min"].mean(axis=0),
            **_change("mean_wait_min", new["mean_wait_min"] - old["mean_wait_min"]),
            **_change("cost", new["cost"] - old["cost"]),
        }
    )


def _parts_by_station(side: Side) -> dict[str, Floats]:
    """Each is days x stations."""
    stations, stops = side.stations, side.by_station
    parts = stations.costs.parts(
        stations.sites, stations.chargers, stops.charge_h, stops.detour_h, stops.wait_h
    )
    return {name: np.broadcast_to(part, stops.served.shape) for name, part in parts.items()}


def _cost_parts(side: Side) -> dict[str, Floats]:
    """Each is by day."""
    parts = {name: part.sum(axis=1) for name, part in _parts_by_station(side).items()}
    return parts | {"unserved": side.stations.costs.of_unserved(side.by_zone.unserved.sum(axis=1))}


def _waits_min(stops: Stops) -> Floats:
    return 60 * ratio_by_day(stops.wait_h, stops.served)


def _mean_wait_min(side: Side) -> Floats:
    """By day. It is 0 where nobody is served, as in a plan's summary."""
    everyone = Stops(*(each.sum(axis=1, keepdims=True) for each in side.by_station))
    return np.nan_to_num(_waits_min(everyone)[:, 0])


def _change(name: str, by_day: Floats) -> dict[str, Floats]:
    return {f"{name}_change": by_day.mean(axis=0), f"{name}_change_ci95": ci95(by_day)}


def _estimate(by_day: Floats) -> tuple[float, float | None]:
    """The mean, and half the width of its interval, which one day cannot give."""
    half_width = float(ci95(by_day[:, None])[0])
    return float(by_day.mean()), None if math.isnan(half_width) else half_width

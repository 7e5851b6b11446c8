"""A decision's result tables, with positions turned back into the user's ids."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evopt.charging.stations import REASONS, Outcome, by_interval, by_station, load_kw, mean_of
from evopt.data.arrays import Indices, Labels
from evopt.data.inputs import Inputs
from evopt.data.results import MapLayers
from evopt.data.travel import Day, Evs
from evopt.evaluation.assessment import Assessment
from evopt.evaluation.replay import PROFILE_COLUMNS, STATION_COLUMNS, Evaluation
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance
from evopt.scenario import Scenario, fleet_of


def trips_table(scenario: Scenario, inputs: Inputs, evs: Evs) -> pd.DataFrame:
    zone_ids = inputs.zones.ids
    names = np.array([vehicle.name for vehicle in fleet_of(scenario)], object)
    return pd.DataFrame(
        {
            "ev": evs.ids,
            "origin": zone_ids[evs.origin],
            "destination": zone_ids[evs.destination],
            "depart_h": evs.depart_h,
            "initial_soc": evs.initial_soc,
            "desired_soc": evs.desired_soc,
            "vehicle": _labels(names, evs.vehicle_class),
        }
    )


def evs_table(instance: Instance, decision: Decision) -> pd.DataFrame:
    outcome = decision.outcomes[0]
    visits = outcome.visits
    return trips_table(instance.scenario, instance.inputs, outcome.day.evs).assign(
        site=_labels(decision.stations.sites.ids, visits.site),
        arrive_h=visits.arrive_h,
        energy_kwh=visits.energy_kwh,
        charge_min=60 * visits.charge_h,
        detour_min=60 * visits.detour_h,
        wait_min=60 * outcome.wait_h,
        wait_source=_labels(_wait_sources(decision), visits.site),
        unserved_reason=_labels(np.array(REASONS, object), outcome.reason),
        arrive_soc=visits.arrive_soc,
        leave_soc=visits.leave_soc,
    )


def stations_table(instance: Instance, decision: Decision, assessment: Assessment) -> pd.DataFrame:
    outcome, stations, evaluation = decision.outcomes[0], decision.stations, assessment.evaluation
    sites, visits, count = stations.sites, outcome.visits, len(stations)
    evs = by_station(visits, count)
    columns = {
        "site": sites.ids,
        "zone": instance.inputs.zones.ids[sites.zone],
        "chargers": stations.chargers.astype(np.int64),
        "new_chargers": (stations.chargers - sites.existing_chargers).astype(np.int64),
        "power_kw": sites.power_kw,
        "evs": evs.astype(np.int64),
        "energy_kwh": outcome.delivered_kwh.sum(axis=1),
        "peak_kw": load_kw(outcome).max(axis=1),
        "utilization": np.minimum(
            by_station(visits, count, visits.charge_h) / (24 * stations.chargers), 1
        ),
        "mean_wait_min": 60 * mean_of(by_station(visits, count, outcome.wait_h), evs),
        "capital": sites.new_capital(stations.chargers),
        "x": sites.xy[:, 0],
        "y": sites.xy[:, 1],
        "name": sites.names,
        "existing_chargers": sites.existing_chargers.astype(np.int64),
        "wait_source": _wait_sources(decision),
        "only_option_evs": assessment.only_option_evs.astype(np.int64),
    }
    for name in STATION_COLUMNS:
        columns[f"eval_{name}"] = evaluation.by_station[name] if evaluation else evs * np.nan
    return pd.DataFrame(columns)


def profile_table(decision: Decision, evaluation: Evaluation | None) -> pd.DataFrame:
    outcome = decision.outcomes[0]
    stations, intervals = outcome.shape
    station, interval = np.divmod(np.arange(stations * intervals), intervals)
    arrivals = by_interval(outcome.visits, outcome.shape)
    waited_h = by_interval(outcome.visits, outcome.shape, outcome.wait_h)
    columns = {
        "site": decision.stations.sites.ids[station],
        "interval": interval,
        "start_h": interval * 24 / intervals,
        "arrivals": arrivals.astype(np.int64),
        "energy_kwh": outcome.delivered_kwh,
        "load_kw": load_kw(outcome),
        "wait_min": 60 * mean_of(waited_h, arrivals),
        "wait_source": _wait_sources(decision)[station],
    }
    for name in PROFILE_COLUMNS:
        columns[f"eval_{name}"] = evaluation.by_interval[name] if evaluation else arrivals * np.nan
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def map_layers(
    inputs: Inputs, outcome: Outcome | None = None, days: Sequence[Day] = ()
) -> MapLayers:
    zones, sites, network = inputs.zones, inputs.sites, inputs.network
    by_zone = pd.DataFrame({"zone": zones.ids, "x": zones.xy[:, 0], "y": zones.xy[:, 1]})
    counts = {"population": zones.population, "jobs": zones.jobs, "priority": zones.priority}
    by_zone = by_zone.assign(**{name: each for name, each in counts.items() if each is not None})
    if outcome is not None:
        origin = outcome.day.evs.origin
        by_zone["evs"] = np.bincount(origin, minlength=len(zones))
        by_zone["unserved"] = np.bincount(origin[outcome.reason >= 0], minlength=len(zones))
    by_day = [np.bincount(day.evs.origin, minlength=len(zones)) for day in days]
    demand = np.mean(by_day, axis=0) if days else None
    candidates = {"site": sites.ids, "name": sites.names, "x": sites.xy[:, 0], "y": sites.xy[:, 1]}
    roads, capacity_per_h = np.empty((0, 4)), np.empty(0)
    if network is not None and inputs.streets is None:
        roads = np.c_[network.node_xy[network.from_node], network.node_xy[network.to_node]]
        capacity_per_h = network.capacity_per_h
    return MapLayers(
        inputs.crs,
        by_zone,
        pd.DataFrame(candidates),
        roads,
        capacity_per_h,
        streets=inputs.streets,
        zone_shapes=zones.shapes,
        zone_demand=demand,
    )


def _wait_sources(decision: Decision) -> Labels:
    if decision.formulas is None:
        return np.full(len(decision.stations), "simulated", object)
    return decision.formulas.astype(object)


def _labels(ids: Labels, positions: Indices) -> Any:
    """Missing where the position is -1. Whole numbers stay whole, however large."""
    kind: Any = "Int64" if ids.dtype.kind == "i" else pd.Series([""]).dtype  # as pandas keeps text
    return pd.array(ids, dtype=kind).take(positions, allow_fill=True)

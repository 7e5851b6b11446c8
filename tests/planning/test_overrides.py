"""After any setting is changed, a study that has done its steps answers as a new one would."""

import json
from typing import get_args

import numpy as np
import pandas as pd
import pytest
import shapely
from pydantic import BaseModel

import evopt
from tests.town import DISTANCE_MI, IDS, OD, TIME_MIN, XY_MI, without_timings, write_town

RNG = np.random.default_rng(0)
LON, LAT = -84.5 + XY_MI[:, 0] / 51, 42.5 + XY_MI[:, 1] / 69
ZONES = pd.DataFrame({"zone": IDS, "population": RNG.integers(500, 3000, 16), "other_count": 900})
ZONES = ZONES.assign(priority=np.arange(16) < 6, lon=LON, lat=LAT)
PAIRS = pd.DataFrame({"origin": np.repeat(IDS, 16), "destination": np.tile(IDS, 16)})
SKIMS = PAIRS.assign(period="AM", time=TIME_MIN.ravel() + 2, distance=DISTANCE_MI.ravel() + 1)
SKIMS = pd.concat([SKIMS, SKIMS.assign(period="PM", time=1.5 * SKIMS.time)])
SKIMS = SKIMS.assign(slow=1.3 * SKIMS.time, far=1.2 * SKIMS.distance, other_end=SKIMS.origin)
TRIPS = PAIRS.sample(2000, replace=True, random_state=0).assign(
    depart_h=RNG.uniform(1, 23, 2000), mode=RNG.choice(["car", "shared"], 2000), factor=1.5
)
EVS = TRIPS[:60].drop(columns=["mode", "factor"]).assign(initial_soc=0.2, desired_soc=0.3)
STARTS = pd.Timestamp("2025-03-03") + pd.to_timedelta(RNG.uniform(6, 20, 200), "h").round("s")
SESSIONS = pd.DataFrame({"start": STARTS, "minutes": 45, "kwh": 28, "metered": 22})
DIARIES = pd.DataFrame(
    {"day": 1, "depart_h": [8, 17], "origin": ["home", "work"], "destination": ["work", "home"]}
)
SITES = pd.DataFrame({"site": IDS[:3], "lon": LON[:3] + 0.001, "lat": LAT[:3] + 0.01, "cap": 1})
PROPOSAL = pd.DataFrame({"site": IDS[:2], "chargers": [2, 1], "power_kw": 50})

# A value for every setting that differs from each base's. Text that ends in a file's type names one
# that `folder` writes. Where the setting needs others, the value is a dict of them all.
OTHER = {
    "format": 1,
    "seed": 2,
    "interval_min": 120,
    "currency": "EUR",
    "units": "metric",
    "network.path": "slower",
    "network.length_unit": "km",
    "network.time_unit": "h",
    "network.speed_unit": "km/h",
    "network.capacity_per": "link",
    "network.zone_key": "node_id",
    "network.through_zones": None,
    "network.crs": "EPSG:4269",
    "network.columns": {"network.columns.length": "longer"},
    "skims.path": "slow_skims.csv",
    "skims.time": "slow",
    "skims.distance": "far",
    "skims.periods": {"skims.periods.PM": 10},
    "skims.time_unit": "s",
    "skims.length_unit": "km",
    "skims.columns": {"skims.columns.origin": "other_end"},
    "demand.model": "drivers",
    "demand.od": PAIRS.assign(trips=OD.T.ravel()),
    "demand.trips": TRIPS[:1500],
    "demand.evs": EVS[:40],
    "demand.from_zones": True,
    "demand.trips_per_resident": 2,
    "demand.mean_trip_mi": 7,
    "demand.daily_trips": 9000,
    "demand.hours": [6, 12],
    "demand.ev_share": 0.02,
    "demand.detectors": pd.DataFrame(
        {"node": IDS[5], "direction": "N", "hour": range(24), "count": range(1, 25)}
    ),
    "demand.purposes": pd.DataFrame({"hour": range(24), "HBW": 1, "HBNW": 2, "NHBW": 1, "NHBO": 1}),
    "demand.columns": {
        "demand.columns.origin": "destination",
        "demand.columns.destination": "origin",
    },
    "demand.modes": ["car"],
    "demand.weight": "factor",
    "demand.occupancy": {"demand.occupancy.shared": 2},
    "demand.time_unit": "half-hour",
    "demand.skip_unknown_zones": True,
    "drivers.registered": 500,
    "drivers.driving_share": 0.5,
    "drivers.home_plug_single_family": 0.5,
    "drivers.home_plug_multi_family": 0.1,
    "drivers.work_plug": 0.9,
    **{f"drivers.{name}.mean": 0.3 for name in ("threshold", "reserve", "shift_h")},
    **{f"drivers.{name}.sd": 0.02 for name in ("threshold", "reserve", "target", "shift_h")},
    "drivers.target.mean": 0.7,
    "drivers.peak_kw": 40,
    "drivers.diaries": DIARIES,
    "drivers.sessions": SESSIONS.assign(kwh=20),
    "drivers.sessions_kw": 100,
    "drivers.columns": {"drivers.columns.kwh": "metered"},
    "zones.path": ZONES.assign(population=1000, single_family=0.1),
    "zones.shapes": "squares.geojson",
    "zones.jobs": pd.DataFrame({"zone": IDS, "jobs": range(100, 1700, 100)}),
    "zones.merge_to": 4,
    "zones.columns": {"zones.columns.population": "other_count"},
    "zones.crs": "EPSG:4269",
    "sites.path": SITES[:2],
    "sites.existing": pd.DataFrame({"site": ["old"], "zone": IDS[9], "chargers": 2}),
    "sites.snap": "zone",
    "sites.columns": {"sites.columns.max_chargers": "cap"},
    "traffic.model": "free-flow",
    "traffic.iterations": 1,
    "traffic.gap": 0,
    "traffic.reuse": "simulated",
    **{
        f"soc.{origin}.{name}": value
        for origin in ("home_single_family", "home_multi_family", "work", "other", "desired")
        for name, value in (("mean", 0.3), ("sd", 0.25))
    },
    "soc.afternoon_from_h": 9,
    "soc.afternoon_fall": 0.3,
    "soc.evening_from_h": 14,
    "soc.evening_fall": 0.4,
    "soc.lower_bound": 0.2,
    **{
        f"{table}.{name}": value
        for table in ("vehicle", "fleet")
        for name, value in {
            "battery_kwh": 50,
            "miles_per_kwh": 2.5,
            "season_factor": 0.5,
            "min_soc": 0.15,
            "max_soc": 0.35,
            "max_power_kw": 30,
            "curve": [[0.2, 45], [0.9, 10]],
        }.items()
    },
    "fleet.share": {"fleet.1.share": 0.9, "fleet.2.share": 0.1},
    "fleet.name": "van",
    "charger.power_kw": 150,
    "charger.time_factor": 1.6,
    "charger.overhead_min": 9,
    "charger.min_per_station": 2,
    "charger.max_per_station": 1,
    "charger.types.power_kw": 100,
    "charger.types.station": 1000,
    "charger.types.charger": 1000,
    "costs.station": 1000,
    "costs.charger": 1000,
    "costs.site": 1000,
    "costs.upkeep": 3000,
    "costs.value_of_time": 90,
    "costs.unserved": 5,
    "costs.lifetime_years": 40,
    "costs.discount_rate": 0.1,
    "plan.model": "decomposed",
    "plan.solver": "milp",
    "plan.sizing": "mmk",
    "plan.gap": 0.5,
    "plan.time_limit_s": 1000,
    "plan.days": 3,
    "plan.budget": 200_000,
    "plan.max_stations": 0,
    "evaluation.days": 3,
    "evaluation.choice": "informed",
    "evaluation.stress": True,
    "targets.p95_wait_min": 1,
    "targets.coverage_min": 25,
    "targets.coverage_share": 0.3,
    "targets.priority_share": 0.5,
    "tariff.energy_per_kwh": 0.2,
    "tariff.demand_per_kw_month": 5,
    "tariff.price_per_kwh": 0.6,
    "tariff.efficiency": 0.8,
    "years.year": 2020,
    "years.ev_share": 0.005,
    "years.registered": {"years.1.registered": 100, "years.1.ev_share": None},
    "years.budget": 1000,
    "unconfirmed": {"unconfirmed": {"costs.site": {"value": 100_000, "why": "it is usual"}}},
}
# Any other setting must change some base's plan, which shows that a stale step would be noticed.
SEEN_IN_NO_TABLE = {"format", "currency", "units", "plan.time_limit_s"}
ONLY_REFUSED = {"fleet.name", "network.length_unit", "skims.time_unit", "zones.crs"}


def every_key(table=evopt.Scenario, prefix=""):
    for name, field in table.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        inner = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
        if inner and name != "unconfirmed":
            yield from every_key(inner[0], f"{prefix}{name}.")
        else:
            yield prefix + name


def overrides_for(key):
    if isinstance(value := OTHER[key], dict):
        return value
    table, _, name = key.rpartition(".")
    return {f"{table}.1.{name}" if table in ("fleet", "years", "charger.types") else key: value}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    for place, speed in ((folder, 30), (folder / "slower", 20)):
        write_town(place)
        links = pd.read_csv(place / "link.csv").assign(free_speed=speed, longer=6)
        links.to_csv(place / "link.csv", index=False)
    SKIMS.to_csv(folder / "skims.csv", index=False)
    SKIMS.assign(time=SKIMS.slow).to_csv(folder / "slow_skims.csv", index=False)
    squares = shapely.to_geojson(shapely.box(LON - 0.04, LAT - 0.03, LON + 0.04, LAT + 0.03))
    features = [
        {"type": "Feature", "properties": {"zone": zone}, "geometry": json.loads(square)}
        for zone, square in zip(IDS, squares, strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "squares.geojson").write_text(json.dumps(collection))
    return folder


@pytest.fixture(scope="module")
def studies(folder):
    """Between them they use every kind of input. Each has answered, so its steps are done."""
    small = {"plan.days": 2, "evaluation.days": 2, "zones.path": ZONES, "sites.path": SITES}
    town = evopt.Scenario.from_toml(folder / "town.toml", small)
    skims = {"skims": {"path": "skims.csv", "periods": {"AM": 0, "PM": 14}, "time": "time"}}
    fleet = [{"name": "small", "share": 0.5}, {"name": "large", "share": 0.5, "battery_kwh": 90}]
    drivers = {"demand.model": "drivers", "demand.ev_share": 0.04}
    faulty = ZONES.assign(population="many", priority="perhaps")
    bases = [
        {
            "traffic.model": "dynamic",
            "demand": {"daily_trips": 3000, "ev_share": 0.2},
            "sites.snap": "road",
            "targets.coverage_min": 20,
            "tariff": {"energy_per_kwh": 0.1, "demand_per_kw_month": 15, "price_per_kwh": 0.4},
        },
        drivers | {"drivers.sessions": SESSIONS, "demand.hours": [5, 20]},
        drivers | {"drivers.registered": 900},
        {
            **drivers,
            "demand.from_zones": True,
            "years": [{"year": 2030, "ev_share": 0.02}, {"year": 2035, "ev_share": 0.04}],
            "charger.types": [{"power_kw": 50, "station": 5e4, "charger": 3e4}, {"power_kw": 150}],
        },
        skims | {"demand": {"trips": TRIPS, "ev_share": 0.3}, "plan.model": "decomposed"},
        {
            "demand.evs": EVS.assign(vehicle=["small", ""] * 30),
            "fleet": fleet,
            "zones.path": faulty,
        },
    ]
    studies = [evopt.Study(town.with_overrides(base), jobs=1) for base in bases]
    evopt.simulate_traffic(studies[0].scenario).write(folder / "simulated")
    return [(study, answer(study.plan)) for study in studies]


def answer(ask, *arguments, **options):
    try:
        result = ask(*arguments, **options)
    except evopt.InputError as error:
        return str(error)
    tables = (result.stations, result.evs, result.years, result.ledger, result.stress)
    return without_timings(result.summary), [t.to_csv() for t in tables if t is not None]


def changed(study, overrides, question, *arguments):
    return getattr(study.with_overrides(overrides), question)(*arguments)


def test_every_setting_has_another_value_to_try():
    assert sorted(OTHER) == sorted(every_key())


@pytest.mark.parametrize("key", OTHER)
def test_a_changed_study_answers_as_the_functions_do(key, studies):
    overrides, is_seen, is_first = overrides_for(key), False, True
    for study, unchanged in studies:
        try:
            scenario = study.scenario.with_overrides(overrides)
        except evopt.InputError:
            continue  # the setting does not go with this base's
        plan = answer(changed, study, overrides, "plan")
        assert plan == answer(evopt.plan, scenario, jobs=1)
        is_seen |= plan != unchanged and not isinstance(plan, str)
        if is_first:  # an evaluation uses the same steps, so once is enough
            evaluation, is_first = answer(changed, study, overrides, "evaluate", PROPOSAL), False
            assert evaluation == answer(evopt.evaluate, scenario, PROPOSAL, jobs=1)
    assert is_seen == (key not in SEEN_IN_NO_TABLE | ONLY_REFUSED)

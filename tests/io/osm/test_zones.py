"""Zones on a map: where they join it, which are left out, and how they are merged."""

import numpy as np
import pandas as pd
import pytest
import shapely

import evopt
from evopt import InputError
from tests.io.osm.extracts import Map, km_and_minutes, lon_lat, read, scenario_of, zones_at
from tests.io.osm.layers import boxes, write_layer


def two_banks(*, river=True):
    """Streets along y = 0 and y = 0.5, and a bridge between their far ends."""
    town = Map().street((0, 0), (4, 0)).street((0, 0.5), (4, 0.5))
    if river:
        town.way((-1, 0.4), (5, 0.4), waterway="river")
    return town.street((4, 0), (4, 0.5), bridge="yes")


def km_apart(town, tmp_path, zones, settings=None):
    return km_and_minutes(read(town.write(tmp_path / "a.osm"), zones, settings)[0])[0][0, 1]


def test_a_zone_joins_the_nearest_point_of_a_street(tmp_path):
    zones = zones_at([(1, 0.1), (2.5, -0.2)])
    assert km_apart(Map().street((0, 0), (4, 0)), tmp_path, zones) == pytest.approx(1.8, rel=1e-3)


@pytest.mark.parametrize(("river", "expected_km"), [(True, 0.35 + 1), (False, 0.15 + 3 + 0.5 + 4)])
def test_a_zone_joins_no_street_across_a_river(tmp_path, river, expected_km):
    km = km_apart(two_banks(river=river), tmp_path, zones_at([(1, 0.35), (0, 0)]))
    assert km == pytest.approx(expected_km, rel=1e-3)


def test_a_street_in_the_zones_own_shape_comes_first(tmp_path):
    # Its centre is nearer the far bank.
    wedge = shapely.Polygon(lon_lat([(1, -0.05), (1.5, 0.45), (0.5, 0.45)]))
    shapes = [wedge, *boxes([(-0.1, -0.1, 0.1, 0.1)])]
    path = write_layer(tmp_path / "zones.gpkg", shapes, zone=[1, 2], population=[900, 900])
    km = km_apart(two_banks(river=False), tmp_path, path)
    assert km == pytest.approx(0.85 / 3 + 1, rel=1e-3)


@pytest.mark.parametrize("tags", [{"highway": "motorway"}, {"motorroad": "yes"}, {"tunnel": "yes"}])
def test_a_zone_joins_no_motorway_or_tunnel(tmp_path, tags):
    town = Map().street((0, 0), (4, 0)).street((4, 0), (4, 0.3), (0, 0.3), (0, 0), **tags)
    assert km_apart(town, tmp_path, zones_at([(1, 0.29), (2, 0)])) == pytest.approx(1.29, rel=1e-3)


def cells(side, step):
    return [(step * x, step * y) for x in range(side) for y in range(side)]


def test_zones_beyond_the_roads_are_left_out_and_counted(tmp_path):
    zones = zones_at([(0.3 * x, 0.1) for x in range(20)], population=range(20))
    area, journal = read(Map().grid(3).write(tmp_path / "a.osm"), zones)
    assert area.inputs.zones.ids.tolist() == list(range(1, 10))
    (warning,) = journal.warnings
    assert "11 of 20 areas (10, 11, 12 and 8 more) lie beyond the roads" in warning
    assert "with 154 people (81.1%)" in warning


@pytest.mark.parametrize(
    ("swapped", "words"), [(False, r"km\) away"), (True, "seem to be swapped")]
)
def test_zones_that_lie_elsewhere_are_refused(tmp_path, swapped, words):
    zones = zones_at([(0, 0), (1, 1)] if swapped else [(300, 0), (301, 1)])
    zones = zones.rename(columns={"lon": "lat", "lat": "lon"}) if swapped else zones
    with pytest.raises(InputError, match=f"lie elsewhere than the roads of .*a.osm.*{words}"):
        read(Map().grid(3).write(tmp_path / "a.osm"), zones)


def test_merged_zones_are_compact_and_keep_every_count(tmp_path):
    points, rng = cells(30, 0.1), np.random.default_rng(0)
    counts = {name: rng.integers(100, size=900) for name in ("population", "jobs")}
    path, table = Map().grid(7, 0.5).write(tmp_path / "a.osm"), zones_at(points, **counts)
    zones = read(path, table, {"zones.merge_to": 25})[0].inputs.zones
    assert len(zones) == 25
    for name, given in counts.items():
        assert getattr(zones, name).tolist() == np.bincount(zones.parts.zone, given).tolist()
    off_km = np.array(points) - np.array(points)[zones.ids - 1][zones.parts.zone]
    assert np.hypot(*off_km.T).mean() < 0.3  # 0.23 in perfect squares
    shuffled = read(path, table.sample(frac=1, random_state=1), {"zones.merge_to": 25})[0]
    assert shuffled.inputs.zones.parts.zone.tolist() == zones.parts.zone.tolist()


def test_a_merged_zones_shares_are_means_over_its_people(tmp_path):
    table = zones_at(
        [(0, 0), (0.1, 0), (0.2, 0), (2, 2)],
        population=[6000, 3000, 1000, 10_000],
        single_family=[0.1, 0.5, 0.9, 0.3],
        home_plug=[0.2, 0.8, None, 0.7],
    )
    settings = {"zones.merge_to": 2, "demand.model": "drivers"}
    zones = read(Map().grid(3).write(tmp_path / "a.osm"), table, settings)[0].inputs.zones
    assert zones.population.tolist() == [10_000, 10_000]
    # Each area counts one person more, so that empty ones have a mean too.
    assert zones.single_family == pytest.approx([(600 + 1500 + 900) / 10_000, 0.3], abs=1e-3)
    assert zones.home_plug == pytest.approx([(1200 + 2400) / 9000, 0.7], abs=1e-3)


def test_a_merged_zone_has_priority_if_half_of_it_does(tmp_path):
    points = [(0, 0), (0.1, 0), (2, 2), (1.9, 2), (1.8, 2)]
    table = zones_at(points, priority=[1, 0, 1, 0, 0])
    path = Map().grid(3).write(tmp_path / "a.osm")
    zones = read(path, table, {"zones.merge_to": 2})[0].inputs.zones
    assert zones.parts.zone.tolist() == [0, 0, 1, 1, 1]
    assert zones.priority.tolist() == [True, False]


def test_no_merged_zone_spans_a_river(tmp_path):
    points = [(0.2 * x, y) for x in range(15) for y in (0, 0.5)]
    path = two_banks().write(tmp_path / "a.osm")
    zone = read(path, zones_at(points), {"zones.merge_to": 6})[0].inputs.zones.parts.zone
    assert not set(zone[::2]) & set(zone[1::2])


def test_trips_and_sites_may_name_areas_that_were_merged(tmp_path):
    zones = zones_at([(0, 0), (0.1, 0), (0.2, 0), (2, 2)])
    settings = {
        "zones.merge_to": 2,
        "demand.od": pd.DataFrame({"origin": [1, 3], "destination": 4, "trips": [5, 7]}),
        "sites.path": pd.DataFrame({"site": ["a"], "zone": [3]}),
    }
    inputs = read(Map().grid(3).write(tmp_path / "a.osm"), zones, settings)[0].inputs
    assert inputs.zones.ids.tolist() == [2, 4]
    assert (inputs.trips.origin.tolist(), inputs.trips.count.tolist()) == ([0], [12])
    assert inputs.sites.zone.tolist() == [0]


def test_trip_ends_and_land_use_follow_people_and_jobs(tmp_path):
    purposes = pd.DataFrame({"hour": range(24), "HBW": 2, "HBNW": 4, "NHBW": 1, "NHBO": 3})
    zones = zones_at([(0, 0), (2, 2)], population=[1000, 0], jobs=[100, 300])
    settings = {"demand.purposes": purposes, "demand.trips_per_resident": 2}
    inputs = read(Map().grid(3).write(tmp_path / "a.osm"), zones, settings)[0].inputs
    # Of all ends, 30% are at home, 15% at work, and 55% elsewhere.
    ends = 2000 * np.array([[0.3, 0.15 / 4, 0.55 * 5 / 8], [0, 0.15 * 3 / 4, 0.55 * 3 / 8]])
    trips = inputs.trips
    assert np.bincount(trips.origin, trips.count) == pytest.approx(ends.sum(axis=1), rel=1e-3)
    assert inputs.zones.land_use == pytest.approx(ends / ends.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("model", ["trips", "drivers"])
def test_the_estimated_table_gives_the_same_plan_when_read_back(tmp_path, model):
    zones = zones_at(cells(4, 4), population=4000, jobs=range(16))
    settings = {"demand.model": model, "plan.days": 2, "zones.merge_to": 9}
    scenario = scenario_of(Map().grid(4, 4).write(tmp_path / "a.osm"), zones, settings)
    plan = evopt.plan(scenario)
    plan.write(tmp_path / "out", report=False)
    evopt.sample_demand(scenario).write(tmp_path / "demand")
    table = tmp_path / "out" / "estimated_od.csv"
    assert table.read_bytes() == (tmp_path / "demand" / table.name).read_bytes()
    assert pd.read_csv(table).trips.sum() == pytest.approx(1.4 * 64_000, rel=1e-4)
    again = evopt.plan(scenario.with_overrides({"demand.od": table}))
    assert len(plan.stations)
    pd.testing.assert_frame_equal(again.stations, plan.stations)
    repeated = evopt.plan(evopt.Scenario.from_toml(tmp_path / "out" / "scenario.toml"))
    pd.testing.assert_frame_equal(repeated.stations, plan.stations)
    assert repeated.summary["warnings"] == plan.summary["warnings"] == []


@pytest.mark.parametrize(
    ("zones", "words"),
    [
        (None, "A map has no zones"),
        (zones_at([(0, 0)]).drop(columns="population"), "no column for population"),
        (zones_at([(0, 0)], population=0), "nobody lives"),
        (zones_at([(0, 0)]).drop(columns=["lon", "lat"]), "does not say where its zones are"),
        (zones_at([(0, 0), (1, 1)], population=["many", 5]), "row 1, column population"),
        (zones_at([(0, 0), (1, 1)], zone=7), "duplicate"),
        (zones_at([(0, 0)])[:0], "has no rows"),
    ],
)
def test_zones_that_cannot_give_trips_are_refused(tmp_path, zones, words):
    with pytest.raises(InputError, match=words):
        read(Map().grid(3).write(tmp_path / "a.osm"), zones)

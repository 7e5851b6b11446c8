"""`sites.snap = "road"`, and candidates from a map."""

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt.io.init import write_scenario
from tests.io.osm.extracts import KM_PER_MILE, Map, lon_lat, read, scenario_of, zones_at
from tests.town import assert_same_plan, town

ON_ROAD = {"sites.snap": "road", "evaluation.days": 2, "plan.days": 2}


def corridor(miles=60, capacity=4000, settings=None, **tables):
    """Two towns at the ends of a motorway, in feet of no known system."""
    nodes = pd.DataFrame({"node_id": [1, 2], "x_coord": [0, 5280 * miles], "y_coord": 0})
    link = {"from_node_id": [1], "to_node_id": 2, "directed": False, "length": miles}
    links = pd.DataFrame(link | {"free_speed": 60, "lanes": 1, "capacity": capacity})
    if "evs" not in tables:
        tables["od"] = pd.DataFrame({"origin": [1, 2], "destination": [2, 1], "trips": 9000})
    units = {"network.length_unit": "mi", "network.through_zones": True}
    overrides = ON_ROAD | units | {"traffic.model": "free-flow"} | (settings or {})
    return evopt.Scenario.from_tables(nodes=nodes, links=links, overrides=overrides, **tables)


def at_miles(*miles, **columns):
    return pd.DataFrame({"x": 5280.0 * np.array(miles), "y": 100} | columns)


def two_evs(depart_h=8):
    columns = {"origin": [1, 2], "destination": [2, 1], "depart_h": depart_h}
    return pd.DataFrame(columns | {"initial_soc": 0.4, "desired_soc": 0.3})


@pytest.mark.parametrize("given_as", ["candidate", "existing", "proposal"])
def test_a_site_beside_a_motorway_has_no_detour_for_the_trips_that_pass_it(given_as):
    site = at_miles(24, site="services")
    tables = {"candidate": {"sites": site}, "existing": {"existing": site.assign(chargers=2)}}
    scenario = corridor(evs=two_evs(), **tables.get(given_as, {}))
    place = site if given_as == "proposal" else site[["site"]]
    evs = evopt.evaluate(scenario, place.assign(chargers=2)).evs
    assert evs.detour_min.tolist() == pytest.approx([0, 0], abs=1e-6)
    assert evs.arrive_h.tolist() == pytest.approx([8.4, 8.6])
    assert evs.arrive_soc.tolist() == pytest.approx(0.4 - np.array([24, 36]) / (70 * 2.45))


@pytest.mark.parametrize(("mile", "warned"), [(24, False), (58, True)])
def test_a_site_that_lies_by_another_zone_than_its_own_is_warned_of(mile, warned):
    plan = evopt.evaluate(corridor(evs=two_evs()), at_miles(mile, zone=1, chargers=2))
    assert ("58 miles from the row's zone" in " ".join(plan.summary["warnings"])) == warned
    assert ("row's zone" in " ".join(plan.summary["warnings"])) == warned


def test_access_is_measured_to_the_site_and_not_to_its_zone():
    zones = pd.DataFrame({"zone": [1, 2], "population": [300, 100]})
    scenario = corridor(settings={"targets.coverage_min": 25}, evs=two_evs(), zones=zones)
    summary = evopt.evaluate(scenario, at_miles(24, chargers=2)).summary
    assert summary["access"]["everyone"]["mean_drive_min"] == pytest.approx(0.75 * 24 + 0.25 * 36)
    assert summary["targets"]["coverage_share"]["reached"] == 0.75


def test_a_site_far_from_the_roads_is_told_to_give_up_its_coordinates():
    with pytest.raises(evopt.InputError, match="a zone in their place"):
        evopt.evaluate(corridor(evs=two_evs()), at_miles(99, zone=1, chargers=2))


def test_a_proposal_keeps_its_own_coordinates_in_a_zone_that_has_a_candidate():
    plan = evopt.evaluate(corridor(evs=two_evs()), at_miles(3, chargers=2))
    assert plan.evs.arrive_h[0] == pytest.approx(8.05)


@pytest.mark.parametrize(("miles", "waits"), [((24, 24), False), ((24, 25), True)])
def test_stations_share_a_queue_only_at_one_place(miles, waits):
    evs = two_evs().assign(origin=1, destination=2)
    scenario = corridor(evs=evs, sites=at_miles(*miles, site=["a", "b"]))
    plan = evopt.evaluate(scenario, pd.DataFrame({"site": ["a", "b"], "chargers": 1}))
    assert plan.stations.zone.tolist() == [1, 1]
    assert plan.evs.wait_min.any() == waits


@pytest.mark.parametrize("model", ["decomposed", "integrated"])
def test_sites_at_their_zones_plan_as_they_do_without_the_key(model):
    sites = pd.DataFrame({"site": ["a", "b"], "zone": [1, 2]})
    on_road = corridor(settings={"plan.model": model}, sites=sites)
    assert_same_plan(evopt.plan(on_road), evopt.plan(on_road.with_overrides({"sites.snap": None})))


def test_sites_meet_the_congestion_of_a_simulation_and_of_one_reused(tmp_path):
    settings = {"traffic.model": "dynamic", "demand.ev_share": 0.02}
    scenario = corridor(capacity=700, settings=settings, sites=at_miles(20, 40, site=["a", "b"]))
    plan, traffic = evopt.plan(scenario), evopt.simulate_traffic(scenario)
    evs = plan.evs.dropna(subset="site").query("origin == 1 and depart_h < 22")
    whole_min = np.array([traffic.skims(hour)[0].loc[1, 2] for hour in evs.depart_h])
    assert whole_min.max() > 65
    share = evs.site.map({"a": 1 / 3, "b": 2 / 3}).to_numpy(float)
    assert (60 * (evs.arrive_h - evs.depart_h)).tolist() == pytest.approx(
        share * whole_min, rel=1e-4
    )
    traffic.write(tmp_path)
    again = evopt.plan(scenario.with_overrides({"traffic.reuse": tmp_path}), jobs=1)
    pd.testing.assert_frame_equal(again.evs, plan.evs, check_exact=True)
    swept = evopt.sweep(scenario, {"sites.path": [at_miles(30), at_miles(20, 40, site=["a", "b"])]})
    assert swept["daily_cost.total"][1] == plan.summary["daily_cost"]["total"]
    assert swept["daily_cost.total"][0] != plan.summary["daily_cost"]["total"]


def test_drivers_on_long_trips_plan_their_stops_at_sites_between_the_zones():
    settings = {"demand.model": "drivers", "demand.ev_share": 0.02}
    settings |= {"drivers.target.mean": 0.8, "drivers.target.sd": 0}
    sites = at_miles(0.5, 40, 80, 119.5)
    on_road = corridor(120, settings=settings, sites=sites)
    plan = evopt.plan(on_road)
    assert plan.stations.set_index("x").evs[[5280.0 * 40, 5280.0 * 80]].min() > 20
    # Only a reserve so high that the trip needs two stops leaves a driver unserved.
    assert (plan.evs.desired_soc[plan.evs.site.isna()] > 1 - 120 / (70 * 2.45)).all()
    # One who leaves the second site with their target of 80% has 40 miles to go.
    for scenario, expected in (
        (on_road, True),
        (on_road.with_overrides({"sites.path": None}), False),
    ):
        desired_soc = evopt.sample_demand(scenario).evs.desired_soc
        assert np.isclose(desired_soc, 0.8 - 40 / (70 * 2.45)).any() == expected
    proposal = at_miles(60, chargers=9)
    days = [
        evopt.evaluate(on_road, stations).evs.initial_soc for stations in (plan.stations, proposal)
    ]
    assert days[0].equals(days[1])


def test_the_key_warns_where_it_can_do_nothing():
    assert "no effect: sites.snap" in evopt.check(town({"sites.snap": "road"})).warnings[0]


def two_towns():
    """Twenty km of divided motorway, with a service area for the eastbound side."""
    roads = Map().grid(2).grid(2, at=(21, 0))
    roads.street((1, 0), (2, 0), (9.5, 0), (10.5, 0), (20, 0), (21, 0), highway="motorway")
    roads.street((21, 0), (20, 0.03), (2, 0.03), (1, 0), highway="motorway")
    roads.street((9.5, 0), (9.7, -0.1), (10.3, -0.1), (10.5, 0), highway="service", oneway="yes")
    corners = [(9.9, -0.1), (10.1, -0.1), (10.1, -0.14), (9.9, -0.14)]
    corners = [(x, y - 0.001) for x, y in corners]
    roads.way(*corners, corners[0], highway="services", name="Half Way")
    return roads


TOWNS = zones_at([(0, 0), (22, 0)])


def test_a_service_area_serves_its_own_side_and_a_back_street_neither(tmp_path):
    roads = two_towns().street((1, 1), (5, 1), (5, 0.12))
    lon, lat = lon_lat([(10, -0.12), (15, -0.04), (5, 0.07)]).T
    sites = pd.DataFrame({"site": ["a services", "b verge", "c hotel"], "lon": lon, "lat": lat})
    area, _ = read(roads.write(tmp_path / "a.osm"), TOWNS, ON_ROAD | {"sites.path": sites})
    legs, direct = area.inputs.site_skims, area.skims.distance_mi[0]
    extra_km = [
        KM_PER_MILE * (legs.to_distance_mi[0, a] + legs.from_distance_mi[0, :, b] - direct[a, b])
        for a, b in ((0, 1), (1, 0))
    ]
    by_site = np.array(extra_km).T[legs.joins.place_of_site]
    assert by_site == pytest.approx(np.array([[0.05, 40.05], [0, 0], [11.76, 11.76]]), abs=0.03)


def test_candidates_come_from_the_map_and_zones_fill_in(tmp_path):
    roads = two_towns()
    roads.node((0.1, 0.02), amenity="fuel", brand="=Oil & Co")
    roads.node((0.3, 0.02), amenity="fuel", access="private")
    roads.node((90, 0), amenity="fuel")
    roads.node((0.5, 0.02), amenity="parking", capacity="250")
    roads.node((0.6, 0.02), amenity="parking", capacity="12")
    roads.node((0.7, 0.02), amenity="charging_station")
    for x, side in ((0.2, 0.06), (0.4, 0.03)):
        square = [(x, 1.01), (x + side, 1.01), (x + side, 1.01 + side), (x, 1.01 + side)]
        roads.way(*square, square[0], amenity="parking", name=f"Lot {side}")
    outer = roads.way((0.8, 0.05), (0.9, 0.05), (0.9, 0.15), (0.8, 0.05))
    roads.relations.append(
        ([outer], {"type": "multipolygon", "shop": "supermarket", "name": "Mercado"})
    )
    path = roads.write(tmp_path / "a.osm")
    area, journal = read(path, TOWNS, ON_ROAD | {"sites.path": path})
    sites = area.inputs.sites
    assert sorted(sites.names) == ["", "=Oil & Co", "Car park", "Half Way", "Lot 0.06", "Mercado"]
    assert sites.ids[sites.names == ""].tolist() == ["2"]
    assert sites.xy[sites.ids == "r1"] == pytest.approx(lon_lat([(0.85, 0.1)]), abs=1e-6)
    said = " ".join(journal.assumptions)
    for words in ("100 spaces (2)", "lists them (1)", "1 beyond the zones", "centres of 1 zone"):
        assert words in said
    sparse = read(path, zones_at([(0, 0), (21, 1), (22, 0)]), ON_ROAD | {"sites.path": path})[0]
    assert (sparse.inputs.sites.names == "").sum() == 3


def test_init_plans_a_map_with_its_sites_on_the_road(tmp_path):
    two_towns().write(tmp_path / "a.osm")
    TOWNS.assign(population=60_000).to_csv(tmp_path / "people.csv", index=False)
    settings = {"demand.mean_trip_mi": 9, "plan.days": 2, "plan.max_stations": 3}
    scenario = evopt.Scenario.from_toml(write_scenario(tmp_path), settings)
    assert (scenario.sites.snap, scenario.traffic.model) == ("road", "free-flow")
    plan = evopt.evaluate(scenario, pd.DataFrame({"site": ["w12"], "chargers": 9}))
    assert plan.stations.name.tolist() == ["Half Way"]
    assert len(evopt.plan(scenario).stations)


def test_a_map_can_be_simulated(tmp_path):
    path = two_towns().write(tmp_path / "a.osm")
    scenario = scenario_of(path, TOWNS, ON_ROAD | {"sites.path": path, "traffic.model": "dynamic"})
    traffic = evopt.plan(scenario).summary["traffic"]
    assert traffic["arrived"] == traffic["vehicles"] > 0

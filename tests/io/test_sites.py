import numpy as np
import pytest

from evopt._errors import InputError
from evopt.io.inputs import read_inputs
from evopt.io.sites.proposal import read_stations
from tests.io.town import heard, put, refusal, town

AFDC = """Fuel Type Code,Station Name,Status Code,Access Code,EV DC Fast Count,Latitude,\
Longitude,ID,EV Connector Types
ELEC,Mall,E,public,4,40.701,-84.101,101,J1772COMBO TESLA
ELEC,Diner,E,public,8,40.729,-84.081,7,TESLA
ELEC,Soon,P,public,2,40.7,-84.06,8,CHADEMO
ELEC,Depot,E,private,2,40.7,-84.06,9,CHADEMO
ELEC,Library,E,public,,40.7,-84.06,10,J1772
E85,Pumps,E,public,,,,11,
ELEC,Toledo,E,public,6,41.65,-83.54,12,TESLA
"""


def test_candidates_by_zone_or_by_place(tmp_path):
    sites = (
        "site,zone,lon,lat,site_cost,power_kw\n"
        "s10,102,,,,50\ns2,,-84.081,40.74,7,\nfar,,-84.08,40.81,,\nedge,,-84.08,40.80,,\n"
    )
    inputs, warnings, _ = heard(town(tmp_path, sites=sites, zones="zone,site_cost\n102,5\n"))
    found = inputs.sites
    assert (found.ids.tolist(), found.zone.tolist()) == (["edge", "s2", "s10"], [2, 2, 1])
    assert found.xy[1:].tolist() == [[-84.081, 40.74], [-84.06, 40.7]]
    np.testing.assert_array_equal(found.site_cost, [np.nan, 7, 5])
    np.testing.assert_array_equal(found.power_kw, [np.nan, np.nan, 50])
    assert "left out 1 row over 5 miles from any zone (far)" in warnings


@pytest.mark.parametrize("rows", ["102,150\n101,50\n102,50\n", "102,50\n102,150\n101,50\n"])
def test_sites_with_no_id_take_their_zones(tmp_path, rows):
    sites = read_inputs(town(tmp_path, sites="zone,power_kw\n" + rows)).sites
    assert sites.ids.tolist() == ["101", "102-1", "102-2"]
    assert sites.power_kw.tolist() == [50, 50, 150]


def test_afdc_keeps_public_operating_fast_chargers(tmp_path):
    inputs, warnings, assumptions = heard(town(tmp_path, existing=AFDC))
    sites = inputs.sites
    assert sites.ids.tolist() == ["101", "102", "1205", "afdc-7", "afdc-101"]
    assert sites.existing_chargers.tolist() == [0, 0, 0, 8, 4]
    assert (sites.zone[3:].tolist(), sites.names[3:].tolist()) == ([2, 0], ["Diner", "Mall"])
    assert np.isnan(sites.power_kw).all()
    assert "1 not electric; 1 with no DC fast charger; 1 not public; 1 planned" in assumptions
    assert "(afdc-12)" in warnings
    assert "1 of the 2 stations used have Tesla connectors only" in warnings


def test_a_plans_stations_can_be_the_existing_ones(tmp_path):
    existing = (
        "site,zone,chargers,existing_chargers,power_kw\n102,102,6,0,50\n101,1205,2,0,\n9,101,0,0,"
    )
    sites = read_inputs(town(tmp_path, existing=existing)).sites
    assert sites.ids.tolist() == ["101", "102", "1205", "existing-101"]
    assert sites.existing_chargers.tolist() == [0, 6, 0, 2]
    assert sites.power_kw[1] == 50


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("site,zone\na,101\na,102\n", "row 3, column site: 'a' is a duplicate"),
        ("site,zone\na,9\n", "row 2, column zone: '9' is not a zone"),
        ("site,zone\na,\n", "gives no place"),
        ("site,power_kw\na,50\n", "no column zone"),
        ("lon,lat\n40.7,-84.1\n", "no site that can be used"),
        ("zone,max_chargers\n101,2.5\n", "not a whole number"),
        ("zone,max_chargers,existing_chargers\n101,2,3\n", "below the existing chargers"),
    ],
    ids=range(7),
)
def test_faults(tmp_path, sites, message):
    assert message in refusal(town(tmp_path, sites=sites))


def test_a_zone_that_is_far_from_the_rows_coordinates_is_questioned(tmp_path):
    sites = "site,zone,lon,lat\nnear,101,-84.06,40.7\nastray,102,-84.06,41.7\nbare,102,,\n"
    inputs, warnings, _ = heard(town(tmp_path, sites=sites))
    assert "1 row are up to 69 miles from the row's zone (astray)" in warnings
    assert inputs.sites.zone.tolist() == [1, 1, 0]


@pytest.mark.parametrize("existing", ["Where,chargers\n102,2\n", "zone,Ports\n102,2\n"])
def test_columns_serve_existing_stations_too(tmp_path, existing):
    columns = {"sites.columns": {"zone": "Where", "chargers": "Ports"}}
    sites = read_inputs(town(tmp_path, columns, sites="Where\n101\n", existing=existing)).sites
    assert (sites.zone.tolist(), sites.existing_chargers.tolist()) == ([0, 1], [0, 2])


def stations(folder, text):
    """The chargers, and the zone, of each site that is built."""
    sites = "site,zone,lon,lat\n7,101,,\n=x,102,-84.1,40.7\nb,1205,,\nfar,,-80,40\n"
    inputs = read_inputs(town(folder, sites=sites, existing="site,zone,chargers\n102,101,1\n"))
    found = read_stations(put(folder / "stations.csv", text), inputs, 150)
    ids, zones = found.sites.ids, inputs.zones.ids[found.sites.zone]
    assert len(set(ids)) == len(ids)
    return {ids[at]: (zones[at], n) for at, n in zip(found.positions, found.chargers, strict=True)}


@pytest.mark.parametrize(
    ("text", "built"),
    [
        ("site,chargers\nb,0\n'=x,4.0\n7.0,2\n", {"7": (101, 2), "=x": (102, 4)}),
        ("site,chargers\n", {}),
        ("site,zone,chargers\n7,1205,2\nb,,1\n", {"7": (1205, 2), "b": (1205, 1)}),
        ("site,lon,lat,chargers\nMall,-84.061,40.7,2\n", {"Mall": (102, 2)}),
        ("site,lon,lat,chargers\n=x,-84.1,40.7,2\n", {"=x": (102, 2)}),
        ("site,lon,lat,chargers\n102,-84.101,40.7,2\n", {"102": (101, 2)}),
        ("zone,chargers\n101,3\n101,2\n", {"101-1": (101, 2), "101-2": (101, 3)}),
        ("zone,chargers\n102,3\n", {"new-102": (102, 3)}),
        ("lon,lat,chargers\n-84.08,40.73,3\n", {"1205": (1205, 3)}),
    ],
    ids=range(9),
)
def test_stations_to_evaluate(tmp_path, text, built):
    assert stations(tmp_path, text) == built


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,zone,chargers\n102,102,2\n", "'102' is an existing station in another place"),
        ("site,lon,lat,chargers\nMall,-80,40,2\n", "row 2, column lon: '-80' is over 5 miles"),
        ("site,chargers\nfar,2\n", "Correct it, or give the row a zone, or a lon and lat"),
        ("site,zone,chargers\nMall,9,2\n", "'9' is not a zone"),
        ("zone,chargers\n,2\n", "gives no place"),
        ("name,chargers\nMall,2\n", "Add site, or zone, or lon and lat"),
    ],
    ids=range(6),
)
def test_a_station_with_no_proper_place_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        stations(tmp_path, text)


def test_every_wrong_station_is_reported(tmp_path):
    with pytest.raises(InputError) as caught:
        stations(tmp_path, "site,chargers\nc,1\n7,-1\n007,1\nb,1.5\n")
    places = [problem.split(", ", 1)[1].split(":")[0] for problem in caught.value.problems]
    columns = ["site", "chargers", "site", "chargers"]
    assert sorted(places) == [f"row {n}, column {c}" for n, c in enumerate(columns, start=2)]


@pytest.mark.parametrize(
    ("name", "stations"),
    [("albany.csv", 22), ("illinois-2019.csv", 18), ("washington-units-2025.csv", 434)],
)
def test_real_afdc_exports(tmp_path, data_dir, name, stations):
    assumptions = heard(town(tmp_path, {"sites.existing": data_dir / "afdc" / name}))[2]
    assert f"{name}: {stations} stations" in assumptions

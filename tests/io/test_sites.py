import numpy as np
import pytest

from evopt._errors import InputError
from evopt.io.inputs import read_inputs
from evopt.io.stations import read_stations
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


def stations(folder, rows):
    path = put(folder / "stations.csv", "site,chargers,power_kw\n" + rows)
    return read_stations(path, np.array(["7", "=x", "b"], dtype=object))


def test_stations_to_evaluate(tmp_path):
    site, chargers, power_kw = stations(tmp_path, "b,0,\n'=x,4.0,50\n7.0,2,\n")
    assert (site.tolist(), chargers.tolist()) == ([0, 1], [2, 4])
    np.testing.assert_array_equal(power_kw, [np.nan, 50])
    assert [len(part) for part in stations(tmp_path, "")] == [0, 0, 0]


def test_every_wrong_station_is_reported(tmp_path):
    with pytest.raises(InputError) as caught:
        stations(tmp_path, "c,1,\n7,-1,\n007,1,\nb,1.5,\n")
    places = [problem.split(", ", 1)[1].split(":")[0] for problem in caught.value.problems]
    columns = ["site", "chargers", "site", "chargers"]
    assert sorted(places) == [f"row {n}, column {c}" for n, c in enumerate(columns, start=2)]


@pytest.mark.parametrize(("name", "stations"), [("albany.csv", 22), ("illinois-2019.csv", 18)])
def test_real_afdc_exports(tmp_path, data_dir, name, stations):
    assumptions = heard(town(tmp_path, {"sites.existing": data_dir / "afdc" / name}))[2]
    assert f"{name}: {stations} of" in assumptions

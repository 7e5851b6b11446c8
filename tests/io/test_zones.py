import numpy as np
import pytest

from evopt.io.inputs import read_inputs
from tests.io.town import heard, refusal, town

ACRES = "TAZ,res,CIACRE,TOTACRE,SFDU,MFDU\n1205,10,30,100,1,3\n0101,50,50,100,0,0\n77,1,1,3,1,1\n"


def test_acres_and_dwellings_join_by_id(tmp_path):
    inputs, warnings, _ = heard(town(tmp_path, {"zones.columns.residential": "res"}, zones=ACRES))
    assert inputs.zones.land_use.tolist() == [[0.5, 0.5, 0], [0.5, 0.2, 0.3], [0.1, 0.3, 0.6]]
    assert inputs.zones.single_family.tolist() == [0.7, 0.7, 0.25]
    assert "no land use for 1 zone (102)" in warnings
    assert "left out 77" in warnings


def test_defaults_are_stated(tmp_path):
    inputs, _, assumptions = heard(town(tmp_path))
    assert inputs.zones.land_use.tolist() == [[0.5, 0.2, 0.3]] * 3
    assert "No land use was given" in assumptions


def test_site_costs_reach_the_default_sites(tmp_path):
    sites = read_inputs(town(tmp_path, zones="zone,site_cost\n102,5\n101,\n")).sites
    np.testing.assert_array_equal(sites.site_cost, [np.nan, 5, np.nan])
    assert sites.ids.tolist() == [101, 102, 1205]


def test_a_misspelt_column_is_pointed_out(tmp_path):
    assert "If it means site_cost" in heard(town(tmp_path, zones="zone,site_cots\n102,5\n"))[1]


def test_coordinates_are_used_only_if_they_are_the_networks_kind(tmp_path):
    near = read_inputs(town(tmp_path, zones="zone,x,y\n102,-84.05,40.71\n"))
    assert near.zones.xy[:2].tolist() == [[-84.1, 40.7], [-84.05, 40.71]]
    far, warnings, _ = heard(town(tmp_path, zones="zone,x,y\n102,500000,4000000\n"))
    assert far.zones.xy[1].tolist() == [-84.06, 40.7]
    assert "were not used" in warnings


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        (ACRES, "no column for residential"),
        ("zone,site_cost\n101,1\n101,2\n", "row 3, column zone: '101' is a duplicate"),
        ("zone,site_cost\n101,1\n0101,2\n", "two spellings"),
        ("zone,site_cost\n1,1\n2,2\n", "none of its ids"),
        ("zone,residential,commercial,other\n101,1,,2\n", "row 2, column commercial"),
        ("zone,residential,commercial\n101,40,20\n", "no column for other"),
        ("zone,single_family\n101,1500\n", "row 2, column single_family"),
    ],
    ids=range(7),
)
def test_faults(tmp_path, zones, message):
    assert message in refusal(town(tmp_path, zones=zones))

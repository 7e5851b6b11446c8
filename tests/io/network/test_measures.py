import io

import pandas as pd
import pytest
from pyproj import Transformer

from evopt.io.inputs import read_inputs
from tests.io.town import LINKS, MILES, MINUTES, NET, NODES, heard, refusal, skims_of, tntp, town

METRIC = 1.609344


def links(per_mile, per_mph=1.0):
    frame = pd.read_csv(io.StringIO(LINKS))
    frame["length"] *= per_mile
    frame["free_speed"] *= per_mph
    return frame.to_csv(index=False)


@pytest.mark.parametrize(
    ("per_mile", "per_mph"), [(5280, 1), (METRIC, METRIC), (1000 * METRIC, METRIC)]
)
def test_units_follow_from_the_coordinates(tmp_path, per_mile, per_mph):
    skims = skims_of(read_inputs(town(tmp_path, link=links(per_mile, per_mph))))
    assert skims.distance_mi[0] == pytest.approx(MILES)
    assert skims.time_h[0] * 60 == pytest.approx(MINUTES)


@pytest.mark.parametrize(("per_mile", "unit"), [(5280, "ft"), (METRIC, "km")])
def test_a_config_that_the_coordinates_contradict_is_refused(tmp_path, per_mile, unit):
    tables = {"link": links(per_mile), "config": "long_length,speed,crs\nmile,mph,4326\n"}
    assert f'network.length_unit = "{unit}"' in refusal(town(tmp_path, **tables))
    mended = read_inputs(town(tmp_path, {"network.length_unit": unit}, **tables))
    assert skims_of(mended).time_h[0] * 60 == pytest.approx(MINUTES)


def test_a_setting_is_refused_if_impossible_and_queried_if_unlikely(tmp_path):
    assert '= "mi"' in refusal(town(tmp_path, {"network.length_unit": "km"}))
    unlikely = town(tmp_path, {"network.length_unit": "mi"}, link=links(METRIC))
    assert "(km fits)" in heard(unlikely)[1]


def test_feet_called_miles_are_refused_without_coordinates(tmp_path):
    net = NET.replace(" 1.5 ", " 7920 ").replace(" 2 3 0", " 10560 3 0")
    assert "9,240 miles long" in refusal(tntp(tmp_path, {"network.length_unit": "mi"}, net=net))


def test_the_time_unit_follows_from_the_speeds(tmp_path):
    net = NET.replace(" 2.5 ", " 0.05 ").replace(" 3 0.15", " 0.075 0.15")
    assert skims_of(read_inputs(tntp(tmp_path, net=net))).time_h[0, 0, 1] == 0.125
    assert "network.time_unit (min)" in refusal(
        tntp(tmp_path, {"network.time_unit": "min"}, net=net)
    )


def test_a_sketch_grid_is_not_longitude_and_latitude(tmp_path):
    nodes = pd.read_csv(io.StringIO(NODES)).assign(x_coord=range(6), y_coord=0)
    assert read_inputs(town(tmp_path, node=nodes.to_csv(index=False))).crs is None


def test_projected_coordinates(tmp_path):
    nodes = pd.read_csv(io.StringIO(NODES))
    to_ohio = Transformer.from_crs(4326, 3735, always_xy=True)
    nodes["x_coord"], nodes["y_coord"] = to_ohio.transform(nodes.x_coord, nodes.y_coord)
    tables = {"node": nodes.to_csv(index=False), "sites": "lon,lat\n-84.061,40.7\n"}
    inputs = read_inputs(town(tmp_path, {"network.crs": 3735}, **tables))
    assert (inputs.crs, inputs.sites.ids.tolist()) == ("EPSG:3735", [102])
    assert inputs.sites.xy[0] == pytest.approx(to_ohio.transform(-84.061, 40.7))
    assert "Set network.crs" in refusal(town(tmp_path, **tables))
    assert "not on Earth" in refusal(town(tmp_path, {"network.crs": 4326}, **tables))
    assert "not a known coordinate" in refusal(town(tmp_path, {"network.crs": "Ohio"}, **tables))

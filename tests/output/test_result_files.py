import json
from dataclasses import replace

import pytest

from evopt.output.result_files import NAMES, write_results
from tests import made_up


def features(folder, results):
    write_results(folder, results, made_up.scenario(), folder)
    return json.loads((folder / "stations.geojson").read_bytes())["features"]


def test_every_file_but_the_report_is_written(tmp_path):
    assert features(tmp_path, made_up.results(0)) == []
    assert {path.name for path in tmp_path.iterdir()} == set(NAMES) - {"report.html"}


def test_there_is_no_geojson_without_a_crs(tmp_path):
    write_results(tmp_path, made_up.results(xy=False), made_up.scenario(), tmp_path)
    assert not (tmp_path / "stations.geojson").exists()


def test_geojson_is_in_longitude_and_latitude(tmp_path):
    results = made_up.results(2, evaluated=False)
    # UTM zone 17 north has its false easting on the meridian 81 degrees west.
    stations = results.stations.assign(x=[500_000, None], y=[0, None])
    first, second = features(tmp_path, replace(results, stations=stations, crs="EPSG:32617"))
    assert first["geometry"]["coordinates"] == pytest.approx([-81, 0])
    assert first["properties"]["name"] == made_up.MARKUP
    assert first["properties"]["eval_evs"] is None
    assert second["geometry"] is None

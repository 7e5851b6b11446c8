"""Census files as they come, through `init`."""

import gzip
import tomllib

import numpy as np
import pandas as pd
import pytest
import shapely

import evopt
from evopt import InputError
from evopt._journal import recording
from evopt.io.geometry import geo, shapes
from evopt.io.init import write_scenario
from evopt.io.inputs import read_inputs
from tests.io.osm.extracts import Map, lon_lat, read, zones_at
from tests.io.osm.layers import boxes, write_layer
from tests.town import IDS, XY_MI, town, write_town

# Eight blocks in a row, in two tracts. The roads reach the first four.
BLOCKS = [f"0600140010{n // 4}100{n % 4}" for n in range(8)]
SHAPES = boxes([(n, 0, n + 1, 1) for n in range(8)])
PEOPLE = [10, 20, 30, 40, 50, 60, 70, 80]


@pytest.fixture
def folder(tmp_path):
    Map().grid(4).write(tmp_path / "town.osm")
    return tmp_path


def initialised(folder):
    with recording(quiet=True):
        path = write_scenario(folder)
    with recording(quiet=True) as journal:
        inputs = read_inputs(evopt.Scenario.from_toml(path))
    return inputs.zones, " ".join(journal.assumptions + journal.warnings)


def write_tiger(path, **more):
    columns = {"TRACTCE20": [b[5:11] for b in BLOCKS], "GEOID20": BLOCKS, "HOUSING20": PEOPLE[::-1]}
    return write_layer(path, SHAPES, "EPSG:4269", **columns, **more)


def write_lodes(folder):
    rows = [f"{int(BLOCKS[n])},{jobs},1" for n, jobs in ((1, 5), (3, 7), (6, 9))]
    text = "\n".join(["w_geocode,C000,CA01", *rows, "60750101001000,99,1"])
    (folder / "ca_wac_S000_JT00_2021.csv.gz").write_bytes(gzip.compress(text.encode()))


@pytest.mark.parametrize("name", ["blocks.zip", "blocks.shp", "blocks.gpkg", "blocks.geojson"])
def test_blocks_with_their_own_population(folder, name):
    write_tiger(folder / name, POP20=PEOPLE)
    write_lodes(folder)
    zones, said = initialised(folder)
    assert zones.ids.tolist() == BLOCKS[:4]
    assert (zones.population.tolist(), zones.jobs.tolist()) == (PEOPLE[:4], [0, 5, 0, 7])
    assert zones.xy == pytest.approx(lon_lat([(n + 0.5, 0.5) for n in range(4)]), abs=2e-5)
    for words in ("4 of 8 areas", "260 people (72.2%)", "21 of its 120 jobs", "HOUSING20"):
        assert words in said


@pytest.mark.parametrize(
    ("header", "spelt"),
    [
        ('"GEO_ID","P1_001N"\n"Geography"," !!Total:"', "1000000US{}".format),
        ("GEOID,population", int),
        ("census_block,population", str),
    ],
)
def test_shapes_are_joined_to_a_table_by_id(folder, header, spelt):
    write_tiger(folder / "tl_2020_06001_tabblock20.zip")
    write_layer(folder / "city.gpkg", boxes([(0, 0, 8, 1)]), name=["Town"])
    write_lodes(folder)
    rows = [f"{spelt(block)},{people}" for block, people in zip(BLOCKS, PEOPLE, strict=True)]
    (folder / "counts.csv").write_text("\n".join([header, *rows[::-1], f"{spelt('9' * 15)},6"]))
    zones, said = initialised(folder)
    assert (zones.population.tolist(), zones.jobs.tolist()) == (PEOPLE[:4], [0, 5, 0, 7])
    assert "by its column GEOID20" in said
    assert "where 6 people live" in said


@pytest.mark.parametrize("name", ["blocks.zip", "blocks.shp", "blocks.gpkg", "blocks.geojson"])
def test_a_folders_name_is_not_taken_for_an_archive(tmp_path, name):
    (folder := tmp_path / "plain").mkdir()
    Map().grid(4).write(folder / "town.osm")
    write_tiger(folder / name, POP20=PEOPLE)
    assert initialised(folder.rename(tmp_path / "São! #1"))[0].population.tolist() == PEOPLE[:4]


def test_a_boundary_that_shares_one_id_with_a_table_of_points_is_not_its_shapes(folder):
    write_layer(folder / "city.gpkg", boxes([(0, 0, 3, 3)]), id=[1])
    zones_at([(0, 0), (1, 1), (2, 2)]).to_csv(folder / "people.csv", index=False)
    assert initialised(folder)[0].population.tolist() == [1000] * 3


def test_jobs_by_block_are_summed_to_tracts(folder):
    tracts = {"GEOID": [BLOCKS[0][:11], BLOCKS[4][:11]], "POP": [100, 260]}
    write_layer(folder / "tracts.zip", boxes([(0, 0, 2, 1), (2, 0, 4, 1)]), **tracts)
    write_lodes(folder)
    assert initialised(folder)[0].jobs.tolist() == [12, 9]


@pytest.mark.parametrize("spelt", [str, int])
def test_people_and_jobs_by_block_are_summed_to_block_groups(folder, spelt):
    """Both groups are in one tract, so only the twelfth digit parts them."""
    groups = ["060014001001", "060014001002"]
    write_layer(folder / "groups.zip", boxes([(0, 0, 2, 1), (2, 0, 4, 1)]), GEOID=groups)
    blocks = [spelt(group + block) for group in groups for block in ("000", "017")]
    people = pd.DataFrame({"GEOID": blocks, "population": [10, 20, 30, 40]})
    jobs = pd.DataFrame({"w_geocode": blocks[1:], "C000": [5, 7, 9]})
    settings = {"zones.shapes": folder / "groups.zip", "zones.jobs": jobs}
    zones = read(folder / "town.osm", people, settings)[0].inputs.zones
    assert zones.ids.tolist() == groups
    assert (zones.population.tolist(), zones.jobs.tolist()) == ([10 + 20, 30 + 40], [5, 7 + 9])


def test_a_grid_in_a_projected_system(folder):
    write_layer(folder / "grid.gpkg", SHAPES, "EPSG:26917", GRD_ID=list("abcdefgh"), T=PEOPLE)
    zones, _ = initialised(folder)
    assert zones.population.tolist() == PEOPLE[:4]
    assert shapely.hausdorff_distance(zones.shapes, SHAPES[:4]).max() < 1e-7


def test_the_european_grid_needs_only_its_ids(tmp_path, monkeypatch):
    from tests.io.osm import extracts

    monkeypatch.setattr(extracts, "ORIGIN", np.array([10.0, 52.0]))  # 4,321,000 E, 3,210,000 N
    Map().grid(3).write(tmp_path / "town.osm")
    rows = [f"CRS3035RES1000mN3210000E{4321 + 9 * n}000;{n + 5}" for n in range(2)]
    (tmp_path / "zensus.csv").write_text("\n".join(["GITTER_ID_1km;Einwohner", *rows]))
    zones, _ = initialised(tmp_path)
    assert zones.population.tolist() == [5]
    assert geo.from_lon_lat(zones.xy, "EPSG:3035")[0] == pytest.approx([4321500, 3210500], abs=1)


def test_points_in_a_projected_system_need_its_name(folder):
    x, y = geo.from_lon_lat(lon_lat([(0, 0), (1, 1)]), "EPSG:26917").T
    table = pd.DataFrame({"x": x, "y": y, "population": 9})
    with pytest.raises(InputError, match=r"which coordinate system .* Set zones\.crs"):
        read(folder / "town.osm", table)
    zones = read(folder / "town.osm", table, {"zones.crs": 26917})[0].inputs.zones
    assert zones.xy == pytest.approx(lon_lat([(0, 0), (1, 1)]))


@pytest.mark.parametrize("name", ["blocks.zip", "blocks.shp"])
def test_shapes_with_no_crs_need_its_name(folder, name):
    path = write_layer(folder / name, SHAPES, "EPSG:26917", [".prj"], population=PEOPLE)
    with pytest.raises(InputError, match=r"coordinate system \(CRS\) .*\.prj .* Set zones\.crs"):
        read(folder / "town.osm", path)
    assert len(read(folder / "town.osm", path, {"zones.crs": 26917})[0].inputs.zones) == 4


@pytest.mark.parametrize("name", ["a.zip", "a.shp", "a.dbf", "a.gpkg", "a.geojson"])
def test_shapes_that_are_cut_off_are_refused(folder, name):
    path, cut = write_tiger(folder / name.replace("dbf", "shp"), POP20=PEOPLE), folder / name
    cut.write_bytes(cut.read_bytes()[: int(0.7 * cut.stat().st_size)])
    with pytest.raises(InputError, match="cut off"):
        read(folder / "town.osm", path)


def test_of_a_large_file_only_what_is_near_the_roads_is_read(folder, monkeypatch):
    monkeypatch.setattr(shapes, "_MANY_FEATURES", 2)
    far = boxes([(0, 0, 1, 1), (1, 0, 2, 1), (90, 0, 91, 1)])
    path = write_layer(folder / "state.gpkg", far, "EPSG:26917", population=[1, 2, 3])
    area, journal = read(folder / "town.osm", path)
    assert area.inputs.zones.population.tolist() == [1, 2]
    assert "1 more areas, far beyond the roads" in " ".join(journal.assumptions)
    with pytest.raises(InputError, match="lie elsewhere"):
        read(Map().grid(2, at=(40, 40)).write(folder / "other.osm"), path)


def test_ids_that_fit_no_column_are_refused(folder):
    table = pd.DataFrame({"zone": ["a", "b"], "population": 5})
    with pytest.raises(InputError, match=r"No column of .*blocks\.shp .* holds the ids"):
        read(folder / "town.osm", table, {"zones.shapes": write_tiger(folder / "blocks.shp")})


def test_rows_with_no_ids_are_never_joined_by_their_order(folder):
    shapes = write_layer(folder / "blocks.gpkg", SHAPES, OBJECTID=range(1, 9))
    with pytest.raises(InputError, match="no column for zone"):
        read(folder / "town.osm", pd.DataFrame({"population": PEOPLE}), {"zones.shapes": shapes})


def test_a_census_beside_a_travel_model_is_used_only_if_there_are_no_trips(tmp_path):
    write_town(tmp_path).unlink()
    pd.DataFrame({"id": IDS, "population": 500}).to_csv(tmp_path / "people.csv", index=False)
    assert initialised(tmp_path)[0].population is None
    for name in ("scenario.toml", "od.csv"):
        (tmp_path / name).unlink()
    assert initialised(tmp_path)[0].population.tolist() == [500] * 16
    assert (
        evopt.check(evopt.Scenario.from_toml(tmp_path / "scenario.toml"))
        .facts["Trips"]
        .startswith("11,200")
    )


def town_shapes(path, shift=0):
    centres = np.c_[-84.5 + XY_MI[:, 0] / 51 + shift, 42.5 + XY_MI[:, 1] / 69][::-1]
    squares = shapely.buffer(shapely.points(centres), 0.03, cap_style="square")
    return write_layer(path, squares, "EPSG:26916", OBJECTID=range(16), TAZ_2020=IDS[::-1])


def test_a_travel_models_zones_take_their_shapes(tmp_path):
    write_town(tmp_path).unlink()
    town_shapes(tmp_path / "taz.shp")
    zones, said = initialised(tmp_path)
    assert tomllib.loads((tmp_path / "scenario.toml").read_text())["zones"] == {"shapes": "taz.shp"}
    assert shapely.contains_xy(zones.shapes, *zones.xy.T).all()
    assert "by its column TAZ_2020" in said


def test_shapes_place_the_zones_of_skims(tmp_path):
    inputs = read_inputs(town({"zones.shapes": town_shapes(tmp_path / "taz.gpkg")}))
    assert inputs.crs == "EPSG:26916"
    assert geo.to_lon_lat(inputs.zones.xy, inputs.crs)[0] == pytest.approx([-84.5, 42.5], abs=1e-4)


def test_shapes_that_lie_elsewhere_than_a_models_zones_are_not_drawn(tmp_path):
    settings = {"zones.shapes": town_shapes(tmp_path / "taz.gpkg", shift=2)}
    result = evopt.check(evopt.Scenario.from_toml(write_town(tmp_path), settings))
    assert any("lie elsewhere than the zones" in text for text in result.warnings)


def test_another_countys_blocks_are_not_left_out_in_silence(folder):
    for name, part in (("a.zip", slice(0, 2)), ("b.zip", slice(2, 4))):
        write_layer(folder / name, SHAPES[part], GEOID20=BLOCKS[part], POP20=PEOPLE[part])
    with recording(quiet=True):
        said = " ".join(evopt.check(evopt.Scenario.from_toml(write_scenario(folder))).assumptions)
    assert "b.zip is not read, so if it has more of the region, merge" in said


def test_blocks_come_before_a_citys_outline_with_its_population(folder):
    write_layer(folder / "c.geojson", boxes([(0, 0, 4, 1)]), population=[100])
    write_tiger(folder / "blocks.zip", POP20=PEOPLE)
    assert initialised(folder)[0].population.tolist() == PEOPLE[:4]


def test_one_zone_is_too_few_to_estimate_trips_from(folder):
    write_layer(folder / "c.geojson", boxes([(0, 0, 4, 1)]), population=[100])
    with recording(quiet=True), pytest.raises(InputError, match="only one zone"):
        evopt.plan(evopt.Scenario.from_toml(write_scenario(folder)))


def test_a_table_gets_the_shapes_that_have_most_of_its_ids(folder):
    write_layer(folder / "a.zip", SHAPES[:2], GEOID20=BLOCKS[:2], POP20=[1, 1])
    write_tiger(folder / "blocks.zip")
    pd.DataFrame({"GEOID": BLOCKS, "population": PEOPLE}).to_csv(folder / "p.csv", index=False)
    assert initialised(folder)[0].population.tolist() == PEOPLE[:4]


def test_row_numbers_do_not_join_what_has_census_ids(folder):
    path = write_tiger(folder / "blocks.zip", FID_=range(1, 9))
    table = pd.DataFrame({"id": range(1, 9), "GEOID": BLOCKS[::-1], "population": PEOPLE[::-1]})
    by_hand = read(folder / "town.osm", table, {"zones.shapes": path})[0].inputs.zones
    table.to_csv(folder / "p.csv", index=False)
    assert initialised(folder)[0].population.tolist() == by_hand.population.tolist() == PEOPLE[:4]


def test_a_table_that_covers_few_of_the_shapes_is_warned_of(folder):
    path = write_tiger(folder / "blocks.zip", POP20=PEOPLE)
    table = pd.DataFrame({"GEOID": BLOCKS[:2], "population": PEOPLE[:2]})
    said = " ".join(read(folder / "town.osm", table, {"zones.shapes": path})[1].warnings)
    assert "2 areas with no figure for population" in said
    assert "were used, and not the 360" in said


def test_a_large_area_that_only_touches_the_roads_is_warned_of(folder):
    areas = boxes([(0, 0, 1, 1), (1, 0, 2, 1), (3, -9, 23, 11)])
    path = write_layer(folder / "tracts.gpkg", areas, population=[10, 10, 900])
    said = " ".join(read(folder / "town.osm", path)[1].warnings)
    assert "1 area (3), with 900 people, start up to 6.2 miles (10.0 km)" in said


def test_geojson_in_lon_lat_stays_so_under_another_system(folder):
    path = write_tiger(folder / "blocks.gpkg", POP20=PEOPLE)
    plain = write_layer(folder / "blocks.geojson", SHAPES, GEOID20=BLOCKS, POP20=PEOPLE)
    zones = read(folder / "town.osm", plain, {"zones.crs": 26917})[0].inputs.zones
    assert zones.xy == pytest.approx(read(folder / "town.osm", path)[0].inputs.zones.xy, abs=2e-5)


def test_counts_under_an_unknown_name_are_asked_for_of_their_own_file(folder):
    write_tiger(folder / "blocks.zip")
    pd.DataFrame({"GEOID": BLOCKS, "P9_001N": PEOPLE}).to_csv(folder / "p.csv", index=False)
    with pytest.raises(InputError, match=r"p\.csv.*population"):
        initialised(folder)


def test_jobs_with_an_unusual_id_are_kept(folder):
    write_layer(folder / "blocks.zip", SHAPES, BLOCK=BLOCKS)
    pd.DataFrame({"block": BLOCKS, "population": PEOPLE}).to_csv(folder / "p.csv", index=False)
    pd.DataFrame({"block": BLOCKS, "jobs": PEOPLE[::-1]}).to_csv(folder / "j.csv", index=False)
    assert initialised(folder)[0].jobs.tolist() == [80, 70, 60, 50]

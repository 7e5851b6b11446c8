import numpy as np
import openmatrix
import pytest

from evopt.data.places import Skims
from evopt.io.inputs import read_inputs
from evopt.output.traffic_files import write_skims
from tests.io.town import MILES, MINUTES, heard, put, put_omx, refusal, town

IDS = [101, 102, 1205]
HOLLOW = 1 - np.eye(3)


def long(header="origin,destination,time,distance", tail="", factor=1):
    rows = (
        f"{IDS[o]},{IDS[d]},{factor * MINUTES[o, d]},{MILES[o, d]}{tail}\n"
        for o, d in [(2, 1), (2, 0), (1, 2), (1, 0), (0, 2), (0, 1)]
    )
    return header + "\n" + "".join(rows)


def square(matrix, order):
    rows = [["", *IDS], *([IDS[at], *matrix[at]] for at in order)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def on_omx(folder, settings=None, lookups=None, **matrices):
    path = put_omx(folder / "s.omx", {"taz": IDS} if lookups is None else lookups, **matrices)
    return town(folder, {"skims.path": path} | (settings or {}))


def assert_town(scenario):
    inputs = read_inputs(scenario)
    assert inputs.zones.ids.tolist() == IDS
    assert inputs.skims.time_h[0] * 60 == pytest.approx(MINUTES)
    assert inputs.skims.distance_mi[0] == pytest.approx(MILES)


def test_omx_is_reordered_converted_and_given_a_diagonal(tmp_path):
    time, distance = (60 * MINUTES * HOLLOW)[::-1, ::-1], (5280 * MILES * HOLLOW)[::-1, ::-1]
    units = {"skims.time_unit": "s", "skims.length_unit": "ft"}
    lookups = {"district": [1, 1, 2], "number": IDS[::-1]}
    assert_town(on_omx(tmp_path, units, lookups, time=time, distance=distance))
    assert "skims.length_unit" in refusal(on_omx(tmp_path, time=time, distance=distance))


def test_two_lookups_need_a_choice(tmp_path):
    given = {"lookups": {"new": [1, 2, 3], "old": IDS}, "time": MINUTES, "distance": MILES}
    assert "several lookups (new, old)" in refusal(on_omx(tmp_path, **given))
    assert_town(on_omx(tmp_path, {"skims.columns.zone": "old"}, **given))


def test_no_lookup_means_one_to_n_unless_the_zone_table_differs(tmp_path):
    scenario = on_omx(tmp_path, lookups={}, time=MINUTES, distance=MILES)
    assert "'101' is not a zone" in refusal(scenario)
    zones = put(tmp_path / "z.csv", "zone,site_cost\n1205,1\n101,1\n102,1\n")
    scenario = scenario.with_overrides({"zones.path": zones})
    assert_town(scenario)
    assert "rising order of id" in heard(scenario)[1]


def test_periods_wrap_round_midnight(tmp_path):
    names = {"skims.time": "T_{period}", "skims.distance": "D"}
    matrices = {"T_AM": MINUTES, "T_EV": 2 * MINUTES, "D": MILES}
    assert "fits the periods AM, EV" in refusal(on_omx(tmp_path, names, **matrices))
    skims = read_inputs(
        on_omx(tmp_path, names | {"skims.periods": {"EV": 19, "AM": 6}}, **matrices)
    ).skims
    by_hour = skims.time_h[skims.period_of_interval, 0, 1] * 60
    assert by_hour.tolist() == [8] * 6 + [4] * 13 + [8] * 5


@pytest.mark.parametrize("sentinel", [999, 9999, 99999.9, 999999, 1e20, np.inf, np.nan])
def test_sentinels_mean_no_path(tmp_path, sentinel):
    time = MINUTES.astype(np.float32)
    time[0, 2] = sentinel
    skims = read_inputs(on_omx(tmp_path, time=time, distance=MILES)).skims
    for skim in (skims.time_h, skims.distance_mi):
        assert np.argwhere(np.isinf(skim[0])).tolist() == [[0, 2]]


def test_a_zone_of_zeros_has_no_path(tmp_path):
    reached = np.array([[1], [1], [0]])
    inputs, warnings, _ = heard(on_omx(tmp_path, time=MINUTES * reached, distance=MILES * reached))
    assert np.argwhere(np.isinf(inputs.skims.time_h[0])).tolist() == [[2, 0], [2, 1]]
    assert "zones 1205 have only zeros" in warnings


def test_long_and_square_tables(tmp_path):
    assert_town(town(tmp_path, skims=long()))
    assert_town(town(tmp_path, skims=long("o,d,Time (sec),dist_mi", factor=60)))
    put(tmp_path / "miles.csv", square(MILES, [2, 0, 1]))
    assert "Set skims.distance" in refusal(town(tmp_path, skims=square(MINUTES, [1, 2, 0])))
    assert_town(town(tmp_path, {"skims.distance": "miles.csv"}, skims=square(MINUTES, [1, 2, 0])))
    in_folder = {"skims.path": tmp_path, "skims.time": "skims.csv", "skims.distance": "miles.csv"}
    assert_town(town(tmp_path, in_folder))


def test_a_long_table_with_periods(tmp_path):
    table = long("o,d,time,distance,period", ",AM") + long("", ",PM", factor=2)
    skims = read_inputs(town(tmp_path, {"skims.periods": {"AM": 0, "PM": 12}}, skims=table)).skims
    assert (skims.time_h[skims.period_of_interval[[11, 12]], 0, 1] * 60).tolist() == [4, 8]


def test_faults(tmp_path):
    negative = on_omx(tmp_path, time=MINUTES * [1, -1, 1], distance=MILES)
    assert "s.omx, time, row 101, column 102: -4 is negative" in refusal(negative)
    misspelt = on_omx(tmp_path, {"skims.time": "tme"}, time=MINUTES, distance=MILES)
    assert "Did you mean time?" in refusal(misspelt)
    put(tmp_path / "s.omx", (tmp_path / "s.omx").read_bytes()[:2000])
    assert "truncated" in refusal(misspelt)
    assert "row 8, column destination" in refusal(town(tmp_path, skims=long() + "101,102,1,1\n"))
    no_distances = "o,d,time,distance\n101,101,1,1\n101,102,4,\n102,1205,4,\n"
    assert "no pair of zones" in refusal(town(tmp_path, skims=no_distances))


@pytest.mark.parametrize(
    "ids", [np.array([5, 9, 2**40]), np.array(["007", "=é", "Z"], dtype=object)]
)
def test_written_skims_read_back(tmp_path, ids):
    rng = np.random.default_rng(0)
    time_h = rng.uniform(0.1, 0.2, (12, 3, 3))
    time_h[:, 0, 1] = np.inf
    skims = Skims(time_h, 30 * time_h, np.arange(24, dtype=np.int32) % 12)
    write_skims(tmp_path / "s.omx", skims, ids)

    with openmatrix.open_file(str(tmp_path / "s.omx")) as file:
        assert (len(file.list_matrices()), file.list_mappings()) == (48, ["zone"])
        assert file["time__13"][:].tolist() == (time_h[1] * 60).tolist()
    od = f"origin,destination,trips\n{ids[2]},{ids[0]},1\n"
    inputs = read_inputs(town(tmp_path, {"skims.path": tmp_path / "s.omx"}, od=od))
    assert inputs.zones.ids.tolist() == ids.tolist()
    assert inputs.skims.time_h == pytest.approx(time_h)
    assert inputs.skims.period_of_interval.tolist() == skims.period_of_interval.tolist()

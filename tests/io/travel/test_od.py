import pytest

from evopt.io.inputs import read_inputs
from tests.io.town import OD, cells, heard, put_omx, refusal, town

EXPECTED = {(101, 102): 1234.5, (102, 101): 2200, (1205, 102): 17}
SQUARE = "102,0,2200,\n1205,,0,17\n101,0,0,1234.5\n"
MATRIX = [[0, 1234.5, 0], [2200, 0, 0], [0, 17, 0]]


@pytest.mark.parametrize(
    "od",
    [
        OD,
        "Volume,D_Zone_Id,O_Zone_Id\n17,102.0,01205\n0,101,101\n2200,101,102\n1234.5,102,101\n",
        ",1205,101,102\n" + SQUARE,
        "Daily trips\n\norigin,1205,101,102\n" + SQUARE,
        "1205,101,102\n" + SQUARE.replace(",\n", ",0\n"),
        ",1205,101,102,Total\n" + SQUARE.replace("\n", ",9\n") + "Total,0,2200,1251.5,9\n",
    ],
    ids=range(6),
)
def test_long_and_square_tables_join_by_id(tmp_path, od):
    assert list(cells(read_inputs(town(tmp_path, od=od))).items()) == list(EXPECTED.items())


def test_columns_can_be_named(tmp_path):
    od = OD.replace("trips", "cars")
    assert 'demand.columns = { trips = "YOUR COLUMN" }' in refusal(town(tmp_path, od=od))
    assert cells(read_inputs(town(tmp_path, {"demand.columns.trips": "Cars"}, od=od))) == EXPECTED
    assert "Did you mean trips?" in refusal(town(tmp_path, {"demand.columns.trip": "cars"}, od=od))


def test_repeated_pairs_add_up_with_a_warning(tmp_path):
    inputs, warnings, _ = heard(town(tmp_path, od=OD + "101,102,0.5\n"))
    assert cells(inputs) == EXPECTED | {(101, 102): 1235}
    assert "1 duplicate row" in warnings


def test_daily_trips_rescales(tmp_path):
    inputs = read_inputs(town(tmp_path, {"demand.daily_trips": 6903}))
    assert inputs.trips.count == pytest.approx([2469, 4400, 34])


def test_omx_with_and_without_a_lookup(tmp_path):
    backwards = [row[::-1] for row in MATRIX[::-1]]
    path = put_omx(tmp_path / "a.omx", {"taz": [1205, 102, 101]}, cars=backwards)
    assert cells(read_inputs(town(tmp_path, {"demand.od": path}))) == EXPECTED
    inputs, warnings, _ = heard(
        town(
            tmp_path,
            {"demand.od": put_omx(tmp_path / "b.omx", m=MATRIX), "network.zone_key": "zone_id"},
        )
    )
    assert cells(inputs) == EXPECTED
    assert "rising order of id" in warnings


def test_several_omx_matrices_must_be_chosen_from(tmp_path):
    chosen = {"demand.od": put_omx(tmp_path / "a.omx", sov=MATRIX, hov=MATRIX, walk=MATRIX)}
    assert "several matrices (hov, sov, walk)" in refusal(town(tmp_path, chosen))
    inputs = read_inputs(town(tmp_path, chosen | {"demand.columns.trips": "sov + hov"}))
    assert inputs.trips.count.tolist() == [2469, 4400, 34]


@pytest.mark.parametrize(
    ("od", "message"),
    [
        (OD + "101,999,4\n", "row 5, column destination: '999' is not a zone"),
        (OD + ",101,4\n", "row 5, column origin: the cell is empty"),
        ("origin,destination,trips\n101,102,0\n", "holds no trips"),
        (OD + "101,101,1e12\n", "limit of 500,000,000"),
        (",1205,101,102\n" + SQUARE.replace("17", "-17"), "row 3, column 102: '-17' is negative"),
        (",1205,101,9\n" + SQUARE, "rows or columns 9 have trips"),
    ],
    ids=range(6),
)
def test_faults(tmp_path, od, message):
    assert message in refusal(town(tmp_path, od=od))

import numpy as np
import pandas as pd
import pytest

from evopt.data.travel import HOME_OF_EITHER_KIND
from evopt.io.inputs import read_inputs
from evopt.output.writing import write_csv
from tests.io.town import EVS, heard, refusal, town

TRIPS = """origin,destination,depart,trip_mode,factor,origin_type
1205,101,25,hov2,4,Shop
101,102,7:30 AM,SOV,1.5,Home
102,999,17,WALK,2,work
102,101,8,SOV,0,work
102,101,9,SOV,2,
"""
FLEET = [{"share": 0.5, "name": "van"}, {"share": 0.5, "name": "=car"}]


def test_a_trip_list_is_filtered_weighted_and_sorted(tmp_path):
    settings = {"demand.modes": ["SOV", "HOV2", "TAXI"], "demand.weight": "factor"}
    inputs, warnings, assumptions = heard(town(tmp_path, settings, trips=TRIPS))
    trips = inputs.trips
    assert trips.origin.tolist() == [0, 1, 2]
    assert trips.count.tolist() == [1.5, 2, 4]
    assert trips.depart_h.tolist() == [7.5, 9, 1]
    assert trips.origin_type.tolist() == [HOME_OF_EITHER_KIND, -1, 3]
    assert "no trip has the mode TAXI" in warnings
    assert "kept 4 of 5 trips, leaving out the modes WALK" in assumptions


def test_modes_that_are_missing_or_wrong_are_pointed_out(tmp_path):
    assert "Set demand.modes" in heard(town(tmp_path, trips=TRIPS.replace("999", "101")))[1]
    assert "from: SOV, WALK, hov2" in refusal(
        town(tmp_path, {"demand.modes": ["car"]}, trips=TRIPS)
    )


def test_our_own_evs_read_back_bit_for_bit(tmp_path):
    rng = np.random.default_rng(1)
    numbers = {"depart_h": 24 * rng.random(500), "initial_soc": rng.random(500) ** 9}
    frame = pd.DataFrame(
        {"ev": rng.permutation(500), "origin": 101, "destination": 1205, **numbers}
    ).assign(desired_soc=rng.random(500), vehicle=rng.choice(["van", "=car"], 500))
    write_csv(frame, tmp_path / "out.csv")
    evs = read_inputs(town(tmp_path, {"demand.evs": tmp_path / "out.csv", "fleet": FLEET})).evs
    assert evs.ids.tolist() == frame.ev.tolist()
    for name in ("depart_h", "initial_soc", "desired_soc"):
        assert getattr(evs, name).tolist() == frame[name].tolist()
    assert evs.vehicle_class.tolist() == (frame.vehicle == "=car").tolist()


def test_vehicle_classes(tmp_path):
    evs = EVS.replace("soc\n", "soc,vehicle\n").replace("0.3\n", "0.3,vans\n")
    assert "'vans' is not a class" in refusal(town(tmp_path, {"fleet": FLEET}, evs=evs))
    inputs, _, assumptions = heard(town(tmp_path, evs=evs))
    assert inputs.evs.vehicle_class.tolist() == [-1, -1]
    assert "column vehicle was ignored" in assumptions


def test_an_empty_list_of_evs_is_valid(tmp_path):
    assert len(read_inputs(town(tmp_path, evs=EVS.splitlines()[0])).evs) == 0


@pytest.mark.parametrize(
    ("evs", "message"),
    [
        (EVS.replace("a2", "a1"), "row 3, column ev: 'a1' is a duplicate of the id in row 2"),
        (EVS.replace("7.5", "450"), "row 2, column depart_h: '450' is not an hour"),
        (EVS.replace("0.11", "55"), "row 3, column initial_soc: '55' is above 1"),
    ],
    ids=range(3),
)
def test_faults(tmp_path, evs, message):
    assert message in refusal(town(tmp_path, evs=evs))

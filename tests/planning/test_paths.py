import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.io.inputs import read_inputs
from evopt.planning.prepare.input_summary import describe
from evopt.planning.prepare.paths import drop_unreachable
from tests.io.town import EVS, LINKS, cells, skims_of, town

NO_WAY_OUT = LINKS.replace("3,13,false", "13,3,true")


def checked(scenario):
    inputs = read_inputs(scenario)
    with recording() as journal:
        kept = drop_unreachable(inputs, skims_of(inputs))
    return kept, journal.warnings


def test_trips_with_no_path_are_counted_and_their_zone_named(tmp_path):
    inputs, warnings = checked(town(tmp_path, link=NO_WAY_OUT))
    assert cells(inputs) == {(101, 102): 1234.5, (102, 101): 2200}
    assert warnings[0].startswith("17 of 3,452 trips (0.49%)")
    assert "at fault: 1205." in warnings[0]
    assert checked(town(tmp_path))[1] == []


def test_a_trip_list_keeps_its_columns_in_step(tmp_path):
    trips = "origin,destination,depart\n1205,101,7\n102,101,8\n"
    assert checked(town(tmp_path, link=NO_WAY_OUT, trips=trips))[0].trips.depart_h.tolist() == [8]


def test_a_list_of_evs_keeps_its_rows(tmp_path):
    inputs, warnings = checked(town(tmp_path, link=NO_WAY_OUT, evs=EVS + "a3,1205,101,9,0.1,0.2\n"))
    assert len(inputs.evs) == 3
    assert warnings[0].startswith("1 of 3 trips")


def test_nothing_left_is_an_error(tmp_path):
    with pytest.raises(InputError, match="at fault: 1205"):
        checked(town(tmp_path, link=NO_WAY_OUT, od="origin,destination,trips\n1205,101,5\n"))


def test_the_account_of_what_was_read(tmp_path):
    od = "origin,destination,trips\n101,102,30\n102,101,10\n1205,101,5\n"
    inputs = read_inputs(town(tmp_path, link=NO_WAY_OUT.replace("1700", ""), od=od))
    lines = dict(describe(inputs, skims_of(inputs)))
    assert lines["Zones"].startswith("3 ")
    assert lines["Links"] == "8 one-way, 7.2 miles in all"
    assert lines["Trips"] == "45 in 3 pairs"
    assert lines["Mean trip length"] == "2.80 miles, 5.2 minutes at 32.0 mph"
    assert lines["Unreachable pairs"] == "2; the zones at fault: 1205"
    assert "free-flow" in lines["Capacities"]

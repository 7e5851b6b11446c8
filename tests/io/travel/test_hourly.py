import pandas as pd
import pytest

from evopt.data.purposes import PURPOSES_BY_DIRECTION, default_purposes
from evopt.io.inputs import read_inputs
from tests.io.town import heard, refusal, town

COUNTS = list(range(10, 34))


def long(place="x,y", at="-84.095,40.701", direction="E"):
    rows = "".join(f"{at},{direction},{hour},{COUNTS[hour]}\n" for hour in reversed(range(24)))
    return f"{place},direction,hour,count\n{rows}"


def wide(titles):
    return f"lon,lat,direction,{','.join(titles)}\n-84.095,40.701,90,{','.join(map(str, COUNTS))}\n"


@pytest.mark.parametrize(
    "detectors",
    [
        long(),
        long("node", "11", "eastbound"),
        wide(map(str, range(24))),
        wide(f"H{hour:02}" for hour in range(1, 25)),
        wide(f"{hour}:00-{hour + 1}:00" for hour in range(24)),
    ],
    ids=range(5),
)
def test_forms_of_one_detector(tmp_path, detectors):
    found = read_inputs(town(tmp_path, detectors=detectors)).detectors
    assert found.xy.tolist() == [[-84.095, 40.701]]
    assert (found.bearing_deg.tolist(), found.counts.tolist()) == ([90], [COUNTS])


@pytest.mark.parametrize(
    ("direction", "degrees"), [("NB", 0), ("South-West", 225), ("WNW", 292.5), ("-90", 270)]
)
def test_directions(tmp_path, direction, degrees):
    inputs = read_inputs(town(tmp_path, detectors=long(direction=direction)))
    assert inputs.detectors.bearing_deg.tolist() == [degrees]


def test_detector_faults(tmp_path):
    assert "'both' is not a direction" in refusal(town(tmp_path, detectors=long(direction="both")))
    assert "no detector is near" in refusal(town(tmp_path, detectors=long(at="500000,4e6")))
    assert "hours with no row" in heard(town(tmp_path, detectors=long().rsplit("\n", 2)[0]))[1]


def test_purpose_tables(tmp_path):
    seven = pd.DataFrame(default_purposes(), columns=PURPOSES_BY_DIRECTION).rename_axis("hour")
    inputs = read_inputs(town(tmp_path, purposes=seven.iloc[::-1, ::-1].to_csv()))
    assert inputs.purposes.tolist() == default_purposes().tolist()
    four = "hour,NHBO,NHBW,HBNW,HBW\n" + "".join(f"{hour}:00,4%,3%,2%,1%\n" for hour in range(24))
    assert read_inputs(town(tmp_path, purposes=four)).purposes[5].tolist() == [
        0.01,
        0.02,
        0.03,
        0.04,
    ]
    assert "hours 23 are missing" in refusal(town(tmp_path, purposes=seven[:23].to_csv()))

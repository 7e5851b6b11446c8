"""A station that is moved by editing a plan's own table."""

import pandas as pd
import pytest

import evopt
from tests.town import write_town

PARCELS = pd.DataFrame({"site": ["a", "b"], "lon": [-84.49, -84.31], "lat": [42.501, 42.644]})


def warnings_after(folder, edit, snap, sites=PARCELS):
    settings = {"sites.path": sites, "sites.snap": snap, "demand.ev_share": 0.002}
    study = evopt.Study(evopt.Scenario.from_toml(write_town(folder), settings))
    before = study.evaluate(pd.DataFrame({"site": ["a"], "chargers": 4})).stations
    said = study.compare(before, edit(before)).summary["warnings"]
    return [text for text in said if text.startswith("In the after table, site")]


@pytest.mark.parametrize(
    ("snap", "edit", "words"),
    [
        ("zone", lambda t: t.assign(x=-84.44), "a has new coordinates but its old zone"),
        ("road", lambda t: t.assign(zone=43), "a has a new zone but its old coordinates"),
        ("zone", lambda t: t.assign(site="b"), "b has the coordinates of another"),
        ("road", lambda t: t.assign(site="b"), "b has the coordinates of another"),
    ],
)
def test_a_row_that_is_edited_in_part_is_warned_of(tmp_path, snap, edit, words):
    (warning,) = warnings_after(tmp_path, edit, snap)
    assert words in warning


@pytest.mark.parametrize("snap", ["zone", "road"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda t: t.round(4),
        lambda t: t[["site", "chargers"]].assign(site="b"),
        lambda t: t[["site", "chargers"]].assign(zone=43),
        lambda t: t[["site", "chargers"]].assign(x=-84.4, y=42.5),
    ],
)
def test_a_whole_move_is_not(tmp_path, snap, edit):
    assert warnings_after(tmp_path, edit, snap) == []


def test_a_site_that_is_nudged_is_said_to_lose_its_own_price(tmp_path):
    dear = PARCELS.assign(site_cost=900_000)
    (warning,) = warnings_after(tmp_path, lambda t: t.assign(x=t.x + 0.001), "road", dear)
    assert "loses the site_cost" in warning
    assert not warnings_after(
        tmp_path, lambda t: t.assign(x=t.x + 0.001, site_cost=9e5), "road", dear
    )

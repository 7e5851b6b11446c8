"""The extension that docs/architecture.md walks through, run as it is printed there."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt.data.targets import CapitalShare, Cover
from evopt.methods import constraints
from evopt.scenario.programme import TargetSettings
from tests.town import IDS, TIME_MIN, town

PAGE = Path(__file__).parents[2] / "docs" / "architecture.md"
ZONES = pd.DataFrame({"zone": IDS, "population": [9000] + [100] * 15})


@pytest.fixture
def with_the_new_target(monkeypatch):
    (code,) = re.findall(
        r"^```py\n(def .*?)^```", PAGE.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    names = vars(constraints) | {"np": np}
    exec(code, names)
    monkeypatch.setattr(constraints, "COVERS", names["COVERS"])
    # A setting cannot be added to a finished class, so every scenario is given this one.
    monkeypatch.setattr(TargetSettings, "zones_share", 1.0, raising=False)


def worst_drive_min(plan):
    return TIME_MIN[:, np.isin(IDS, plan.stations.zone)].min(axis=1).max()


def test_a_plan_keeps_it_beside_another_cover_and_reports_both(tmp_path, request):
    asked = {"targets": {"coverage_min": 6, "coverage_share": 0.8}, "demand.ev_share": 0.005}
    assert worst_drive_min(evopt.plan(town(asked, zones=ZONES))) > 15
    request.getfixturevalue("with_the_new_target")
    plan = evopt.plan(town(asked, zones=ZONES))
    assert worst_drive_min(plan) <= 15
    assert IDS[0] in plan.stations.zone.tolist()
    assert plan.summary["targets"]["zones_share"] == {"asked": 1, "reached": 1, "met": True}
    plan.write(tmp_path)
    assert "Zones within 15 min of a station" in (tmp_path / "report.html").read_text("utf-8")


def test_it_is_refused_and_missed_in_its_own_words(with_the_new_target):
    # A corner is within 15 minutes of itself and two neighbours.
    words = "put 18.7% of zones within 15 minutes, under targets.zones_share (1)"
    corner = pd.DataFrame({"zone": IDS[:1]})
    assert words in evopt.check(town(sites=corner)).problems[0]
    warnings = evopt.evaluate(town(), corner.assign(chargers=30)).summary["warnings"]
    assert f"These stations {words}." in warnings


@pytest.mark.parametrize("weights", [[1.0, 1.0], [np.nan, 1.0]])
def test_a_cover_needs_weights_that_add_up_to_one(weights):
    words = {"name": "some_share", "label": "", "achievement": ""}
    with pytest.raises(ValueError, match="add up to 1"):
        Cover(share=1, weights=np.array(weights), covers=np.ones((1, 2), bool), **words)


def test_spending_nothing_more_meets_a_share_only_if_what_is_built_does():
    words = {"name": "some_share", "label": "", "achievement": "", "where": ""}
    half = CapitalShare(share=0.5, counts=np.array([True, False]), **words)
    assert half.after(np.array([100.0, 100.0])).standing(np.zeros(2)).met
    assert not half.after(np.array([99.0, 100.0])).standing(np.zeros(2)).met

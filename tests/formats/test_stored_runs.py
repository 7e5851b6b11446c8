"""Each folder here is a run as a release stored it, which every later release must still open."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import evopt

STORED = sorted(path.parent for path in Path(__file__).parent.glob("*/summary.json"))


def dotted(value, prefix=""):
    if not isinstance(value, dict):
        return {prefix: value}
    return {
        k: v for name, item in value.items() for k, v in dotted(item, f"{prefix}.{name}").items()
    }


@pytest.fixture(params=STORED, ids=lambda folder: f"format {folder.name}")
def stored(request):
    return request.param


def test_the_current_format_has_a_stored_run():
    assert str(evopt.Scenario.model_fields["format"].default) in [path.name for path in STORED]


def test_every_stored_setting_still_holds(stored):
    scenario = evopt.Scenario.from_toml(stored / "scenario.toml")
    for key, value in dotted(tomllib.loads((stored / "scenario.toml").read_text("utf-8"))).items():
        held = scenario
        for name in key.split(".")[1:]:
            held = getattr(held, name)
        assert held == ((stored / value).resolve() if isinstance(held, Path) else value)


def test_stored_evs_stations_and_traffic_give_the_stored_day(stored):
    scenario = evopt.Scenario.from_toml(stored / "scenario.toml")
    assert evopt.plan(scenario).summary["traffic"]["vehicles"] > 2000

    listed = {"skims.path": stored / "traffic" / "skims.omx", "demand.evs": stored / "evs.csv"}
    scenario = scenario.with_overrides(listed | {"traffic.reuse": None, "demand.daily_trips": None})
    replayed = evopt.evaluate(scenario, stored / "stations.csv")
    summary = json.loads((stored / "summary.json").read_bytes())
    assert replayed.summary["daily_cost"] == pytest.approx(summary["daily_cost"])


def test_no_stored_column_or_key_has_gone(stored):
    plan = evopt.plan(evopt.Scenario.from_toml(stored / "scenario.toml"))
    for name in ("stations", "evs", "profile"):
        assert set(pd.read_csv(stored / f"{name}.csv")) <= set(getattr(plan, name))
    summary = json.loads((stored / "summary.json").read_bytes())
    del summary["seconds"]
    assert dotted(summary).keys() <= dotted(plan.summary).keys()

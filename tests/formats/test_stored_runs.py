"""Each folder here is a run as a release stored it, which every later release must still open."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import evopt

HERE = Path(__file__).parent
STORED = sorted(path.parent for path in HERE.glob("*/summary.json"))
TABLES = {
    "1": {"stations", "evs", "profile"},
    "1-programme": {"stations", "evs", "profile", "years", "phases", "ledger", "stress"},
}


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


def summary_of(stored):
    return json.loads((stored / "summary.json").read_bytes())


def assert_holds(held, value, stored, key):
    if isinstance(value, dict):
        for name, item in value.items():
            assert_holds(getattr(held, name), item, stored, f"{key}.{name}")
    elif isinstance(value, list):
        for own, item in zip(held, value, strict=True):
            assert_holds(own, item, stored, key)
    else:
        assert held == ((stored / value).resolve() if isinstance(held, Path) else value), key


def test_every_stored_setting_still_holds(stored):
    path = stored / "scenario.toml"
    assert_holds(evopt.Scenario.from_toml(path), tomllib.loads(path.read_text("utf-8")), stored, "")


def test_stored_evs_stations_and_traffic_give_the_stored_day():
    stored = HERE / "1"
    scenario = evopt.Scenario.from_toml(stored / "scenario.toml")
    assert evopt.plan(scenario).summary["traffic"]["vehicles"] > 2000

    listed = {"skims.path": stored / "traffic" / "skims.omx", "demand.evs": stored / "evs.csv"}
    scenario = scenario.with_overrides(listed | {"traffic.reuse": None, "demand.daily_trips": None})
    replayed = evopt.evaluate(scenario, stored / "stations.csv")
    assert replayed.summary["daily_cost"] == pytest.approx(summary_of(stored)["daily_cost"])


def test_a_programmes_stored_stations_give_the_stored_evaluation_and_ledger():
    """Planning again need not give these stations, since the search may improve."""
    stored = HERE / "1-programme"
    scenario = evopt.Scenario.from_toml(stored / "scenario.toml")
    replayed, summary = evopt.evaluate(scenario, stored / "stations.csv"), summary_of(stored)
    for part in ("capital", "evaluation", "build_nothing", "access", "ledger"):
        expected, found = dotted(summary[part], part), dotted(replayed.summary[part], part)
        assert {key: found[key] for key in expected} == pytest.approx(expected)
    for name, columns in (("ledger", "."), ("stations", "^site$|^eval_")):
        expected = pd.read_csv(stored / f"{name}.csv").filter(regex=columns)
        found = getattr(replayed, name)[expected.columns]
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-6)


def test_no_stored_column_or_key_has_gone(stored):
    plan = evopt.plan(evopt.Scenario.from_toml(stored / "scenario.toml"))
    tables = {path.stem: pd.read_csv(path) for path in stored.glob("*.csv")}
    assert tables.keys() == TABLES[stored.name]
    for name, table in tables.items():
        assert set(table) <= set(getattr(plan, name)), name
    if "stress" in tables:
        assert set(tables["stress"].case) <= set(plan.stress.case)
    summary = summary_of(stored)
    del summary["seconds"]
    assert dotted(summary).keys() <= dotted(plan.summary).keys()

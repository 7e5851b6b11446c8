from collections import Counter

import joblib
import pandas as pd
import pytest

import evopt
from evopt.planning import steps
from evopt.planning.prepare import days
from evopt.sweeps import tasks, version
from tests.sweeps.watching import GRID, after_runs
from tests.town import IDS, town, write_town


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(module, name):
        real = getattr(module, name)

        def counted(*arguments):
            counts[name] += 1
            return real(*arguments)

        monkeypatch.setattr(module, name, counted)

    for name in ("read_area", "traffic_of", "locate_stations"):
        count(steps, name)
    count(days, "demand_model")
    count(tasks, "finish")
    return counts


def test_each_row_is_the_plan_for_its_settings():
    table = evopt.sweep(town(), GRID | {"plan.model": ["decomposed", "integrated"]}, seeds=2)
    assert len(table) == 16
    assert table.seed.tolist() == [1, 2] * 8
    for row in table.to_dict("records")[::3]:
        summary = evopt.plan(town({key: row[key] for key in (*GRID, "plan.model", "seed")})).summary
        assert row["capital.total"] == summary["capital"]["total"]
        assert row["location.gap"] == summary["location"]["gap"]
        assert row["evaluation.daily_cost.total"] == summary["evaluation"]["daily_cost"]["total"]


def test_a_stage_runs_once_for_all_the_settings_that_it_ignores(tmp_path, calls):
    settings = {"traffic.model": "dynamic", "plan.model": "decomposed"}
    scenario = evopt.Scenario.from_toml(write_town(tmp_path), settings)
    table = evopt.sweep(scenario, GRID | {"plan.sizing": ["mmk", "two-stage"]}, jobs=1)
    assert (table.status == "ok").all()
    assert calls == {
        "read_area": 1,
        "traffic_of": 1,
        "demand_model": 2,
        "locate_stations": 4,
        "finish": 8,
    }


def test_a_failed_run_is_recorded_and_the_others_go_on(tmp_path):
    table = evopt.sweep(town(), {"charger.power_kw": [-1, 75, 50]}, folder=tmp_path)
    assert table.status.tolist() == ["failed", "failed", "ok"]
    assert "charger.power_kw = -1" in table.error[0]
    assert "75 kW" in table.error[1]
    assert pd.read_csv(tmp_path / "sweep.csv").status.tolist() == table.status.tolist()
    assert "75 kW" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_tables_can_be_varied_too():
    table = evopt.sweep(town(), {"sites.path": [pd.DataFrame({"zone": IDS[:n]}) for n in (1, 2)]})
    assert table.stations.tolist() == [1, 2]
    assert table["sites.path"][1].startswith("2 rows")


def test_a_key_that_changes_nothing_is_pointed_out(caplog):
    evopt.sweep(town(), {"plan.sizing": ["mmk", "two-stage"], "plan.budget": [1000, None]})
    assert ["plan.sizing" in text for text in caplog.messages if "no difference" in text] == [True]
    assert any("3 runs gave warnings" in text for text in caplog.messages)


@pytest.mark.parametrize(
    ("vary", "message"),
    [({"charger.power": [50]}, "power_kw"), ({"seed": 3}, "list"), ({"plan.gap": []}, "list")],
)
def test_a_wrong_grid_is_refused(vary, message):
    with pytest.raises(evopt.InputError, match=message):
        evopt.sweep(town(), vary)


def test_an_interrupted_sweep_resumes_unless_an_input_changed(tmp_path, calls):
    def interrupt():
        raise KeyboardInterrupt

    def run():
        calls.clear()
        return evopt.sweep(scenario, GRID, jobs=1, folder=tmp_path / "out")

    scenario = evopt.Scenario.from_toml(write_town(tmp_path / "in"))
    with after_runs(3, interrupt), pytest.raises(KeyboardInterrupt):
        run()
    assert not (tmp_path / "out" / "sweep.csv").exists()
    resumed = run()
    assert calls["finish"] == 1
    pd.testing.assert_frame_equal(resumed, evopt.sweep(scenario, GRID), check_exact=True)

    od = tmp_path / "in" / "od.csv"
    pd.read_csv(od).iloc[:-1].to_csv(od, index=False)
    run()
    assert calls["finish"] == 4


@pytest.mark.parametrize("backend", ["multiprocessing", "loky"])
def test_the_hosts_choice_of_joblib_backend_changes_nothing(backend):
    with joblib.parallel_config(backend=backend):
        table = evopt.sweep(town(), GRID, jobs=2)
    pd.testing.assert_frame_equal(table, evopt.sweep(town(), GRID, jobs=1), check_exact=True)


def test_runs_saved_by_other_sources_are_planned_again(tmp_path, calls, monkeypatch):
    evopt.sweep(town(), folder=tmp_path)
    monkeypatch.setattr(version, "_digest_sources", lambda: "other")
    evopt.sweep(town(), folder=tmp_path)
    assert calls["finish"] == 2

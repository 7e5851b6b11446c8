import itertools
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pytest

import evopt
from evopt import _journal
from evopt.planning import steps
from evopt.planning.prepare import days
from tests.town import IDS, assert_same_plan, town, without_timings, write_town

BEFORE = pd.DataFrame({"site": [IDS[5], IDS[10]], "chargers": [4, 3]})
AFTER = BEFORE.assign(site=[IDS[5], IDS[9]])


@pytest.fixture
def redone(monkeypatch):
    """How often each costly step has been done."""
    counts = Counter()

    def count(owner, name, step):
        real = getattr(owner, name)

        def counted(*arguments):
            counts[step] += 1
            return real(*arguments)

        monkeypatch.setattr(owner, name, counted)

    count(steps, "read_area", "read")
    count(steps, "traffic_of", "traffic")
    count(days, "demand_model", "days")
    count(steps, "locate_stations", "location")
    return counts


def dynamic_town(folder):
    settings = {"traffic.model": "dynamic", "demand.daily_trips": 9000, "demand.model": "drivers"}
    return evopt.Scenario.from_toml(write_town(folder), settings)


def test_no_question_changes_the_answer_to_another():
    scenario = town({"evaluation": {"stress": True, "choice": "informed"}})
    study = evopt.Study(scenario)
    first = study.plan()
    first.stations["chargers"] = 0
    first.summary["inputs"].clear()
    study.plan(keep=BEFORE, exclude=[IDS[0]])
    study.compare(BEFORE, AFTER)
    study.with_overrides({"plan.days": 5, "evaluation.days": 7}).plan()
    assert_same_plan(study.evaluate(BEFORE), evopt.evaluate(scenario, BEFORE))
    assert_same_plan(study.plan(), evopt.plan(scenario))


def test_files_are_read_when_a_study_is_made_and_never_again(tmp_path):
    scenario = dynamic_town(tmp_path / "town")
    expected, study = evopt.plan(scenario.with_overrides({"seed": 5})), evopt.Study(scenario)
    shutil.rmtree(tmp_path / "town")
    assert_same_plan(study.with_overrides({"seed": 5}).plan(), expected)
    with pytest.raises(evopt.InputError, match="town"):
        evopt.Study(scenario)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"plan.budget": 1e6, "evaluation.choice": "informed", "currency": "EUR"}, ""),
        ({"targets.p95_wait_min": 9, "plan.days": 4, "evaluation.days": 6}, ""),
        ({"charger.power_kw": 150, "costs.site": 1}, "location"),
        ({"plan.model": "decomposed"}, "location"),
        ({"seed": 3, "demand.ev_share": 0.1, "drivers.work_plug": 0.5}, "days location"),
        ({"traffic.iterations": 2}, "traffic days location"),
        ({"sites.path": pd.DataFrame({"zone": IDS[:9]})}, "read days location"),
        ({"demand.daily_trips": 8000}, "read traffic days location"),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_only_the_steps_that_a_setting_reaches_are_redone(tmp_path, redone, overrides, expected):
    study = evopt.Study(dynamic_town(tmp_path))
    study.plan()
    redone.clear()
    study.with_overrides(overrides).plan()
    assert redone == Counter(expected.split())


def test_a_file_that_is_named_again_is_read_again(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("zone\n53\n")
    study = evopt.Study(town({"sites.path": sites}))
    sites.write_text("zone\n63\n")
    assert study.with_overrides({"sites.path": sites}).plan().stations.site.tolist() == [63]
    assert study.plan().stations.site.tolist() == [53]


def test_variants_share_their_steps_though_the_first_study_was_never_asked(tmp_path, redone):
    study = evopt.Study(dynamic_town(tmp_path))
    for budget in (3e5, 6e5, 9e5):
        study.with_overrides({"plan.budget": budget}).plan()
    assert redone == {"read": 1, "traffic": 1, "days": 1, "location": 1}


def test_fresh_days_beyond_those_that_are_kept_are_the_same(monkeypatch):
    expected = evopt.plan(town())
    monkeypatch.setattr(days, "_MOST_FRESH_EVS", int(1.5 * expected.summary["evs_charging"]))
    study = evopt.Study(town())
    assert_same_plan(study.plan(), expected)
    assert_same_plan(study.plan(), expected)


def test_threads_may_share_a_study(redone):
    scenario = town({"evaluation.choice": "informed"})
    questions = 3 * [
        lambda study: study.plan(),
        lambda study: study.evaluate(BEFORE),
        lambda study: study.compare(BEFORE, AFTER),
        lambda study: study.compare(AFTER, BEFORE[:1]),
        lambda study: study.plan(keep=BEFORE),
        lambda study: study.with_overrides({"plan.budget": 1000}).plan(),
    ]

    def answer(ask, study):
        result = ask(study)
        return without_timings(result.summary), result.stations.to_csv()

    shared = evopt.Study(scenario, jobs=2)
    with ThreadPoolExecutor(6) as threads:
        answers = list(threads.map(answer, questions, [shared] * len(questions)))
    assert redone == {"read": 1, "traffic": 1, "days": 1, "location": 1}
    assert answers == 3 * [answer(ask, evopt.Study(scenario, jobs=1)) for ask in questions[:6]]


def test_a_step_that_was_interrupted_is_done_again(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    study = evopt.Study(town())
    with monkeypatch.context() as patch:
        patch.setattr(days, "demand_model", interrupt)
        with pytest.raises(KeyboardInterrupt):
            study.plan()
    assert_same_plan(study.plan(), evopt.plan(town()))


def test_a_study_needs_a_scenario():
    with pytest.raises(TypeError, match="from_toml"):
        evopt.Study("scenario.toml")


def test_fitted_settings_are_shown_in_the_report_and_left_unset_in_the_scenario(tmp_path):
    starts = pd.date_range("2025-03-03 08:00", periods=200, freq="37min")
    log = pd.DataFrame({"start": starts, "minutes": 60, "kwh": 28})
    study = evopt.Study(town({"demand.model": "drivers", "drivers.sessions": log}))
    plan = study.plan()
    plan.write(tmp_path)
    overhead_min = plan.summary["calibration"]["fitted"]["charger.overhead_min"]
    assert overhead_min > 10
    settings = (tmp_path / "report.html").read_text("utf-8").partition('class="settings"')[2]
    assert f"{overhead_min:g} min" in settings.partition("</table>")[0]
    assert evopt.Scenario.from_toml(tmp_path / "scenario.toml").charger.overhead_min == 5


def test_a_kept_step_counts_once_in_the_seconds_however_often_it_is_used(monkeypatch):
    monkeypatch.setattr(_journal, "time", SimpleNamespace(perf_counter=itertools.count().__next__))
    study = evopt.Study(town(), jobs=1)
    assert study.plan().summary["seconds"]["read"] == 1
    assert study.compare(BEFORE, AFTER).summary["seconds"]["read"] == 1

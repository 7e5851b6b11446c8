"""`Study.compare`, against days replayed by hand and against `evaluate`."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evopt
from evopt.charging import option_lists
from evopt.evaluation.confidence import ci95, ratio_by_day
from tests.cases import write_chicago_2023
from tests.planning.test_sites_on_the_road import at_miles, corridor
from tests.steps import instance_of
from tests.town import IDS, town, without_timings, write_town

OLD = pd.DataFrame({"site": ["old", "older"], "zone": [IDS[0], IDS[15]], "chargers": [3, 1]})
SETTINGS = {"costs.upkeep": 730, "evaluation.days": 5, "demand.ev_share": 0.04}
STATION, CHARGER = 148_437, 33_750  # at 50 kW, with the site


def table(chargers):
    return pd.DataFrame({"site": list(map(str, chargers)), "chargers": list(chargers.values())})


BEFORE = table({53: 4, 103: 3})
AFTER = table({53: 5, 93: 2, "old": 1, "older": 0})


def interval(by_day):
    return stats.t.ppf(0.975, len(by_day) - 1) * np.std(by_day, axis=0, ddof=1) / len(by_day) ** 0.5


@cache
def by_hand(choice):
    """The comparison, and each side's rows of EVs for each day, when that is given as a list."""
    scenario = town(SETTINGS | {"evaluation.choice": choice}, existing=OLD)
    days, sides = instance_of(scenario).days, []
    for stations, existing in ((BEFORE, OLD), (AFTER[:2], OLD[:1].assign(chargers=1))):
        sides.append([])
        for evs in (days.fresh(number).evs for number in range(5)):
            columns = {
                name: getattr(evs, name) for name in ("depart_h", "initial_soc", "desired_soc")
            }
            ends = {name: np.take(IDS, getattr(evs, name)) for name in ("origin", "destination")}
            listed = {"demand.evs": pd.DataFrame(columns | ends), "sites.existing": existing}
            rows = evopt.evaluate(scenario.with_overrides(listed), stations).evs
            cost = 18 * (rows.charge_min + rows.detour_min + rows.wait_min) / 60
            sides[-1].append(rows.assign(cost=cost.fillna(150), unserved=cost.isna()))
    return evopt.Study(scenario).compare(BEFORE, AFTER), *sides


def changes(before, after, column, by=None, groups=None):
    """Days x groups."""

    def sums(rows):
        return (
            rows[column].sum()
            if by is None
            else rows.groupby(by)[column].sum().reindex(groups, fill_value=0)
        )

    return np.array([sums(new) - sums(old) for old, new in zip(before, after, strict=True)], float)


@pytest.fixture(params=["nearest", "informed"])
def case(request):
    return by_hand(request.param)


def test_the_summary(case):
    comparison, before, after = case
    summary = comparison.summary
    # Both have two new stations and seven new chargers. Three old chargers go, at 2 a day each.
    cost, unserved = changes(before, after, "cost") - 3 * 2, changes(before, after, "unserved")
    waits = [pd.concat(side).wait_min.mean() for side in (before, after)]
    assert unserved.any()
    assert summary["capital_change"] == 0
    assert summary["cost_change"] == pytest.approx(cost.mean())
    assert summary["cost_change_ci95"] == pytest.approx(interval(cost))
    assert summary["unserved_change"] == pytest.approx(unserved.mean())
    assert summary["unserved_change_ci95"] == pytest.approx(interval(unserved))
    assert summary["mean_wait_min_change"] == pytest.approx(waits[1] - waits[0])
    assert summary["cost_change_by_part"] == pytest.approx(
        {"stations": 0, "chargers": 0, "upkeep": -6, "unserved": 150 * unserved.mean()}
        | {
            part: 18 / 60 * changes(before, after, f"{column}_min").mean()
            for part, column in (("charging", "charge"), ("detour", "detour"), ("queue", "wait"))
        }
    )
    residuals = [
        np.array([(rows.wait_min - wait).sum() for rows in side])
        / (pd.concat(side).site.count() / 5)
        for side, wait in zip((before, after), waits, strict=True)
    ]
    assert summary["mean_wait_min_change_ci95"] == pytest.approx(interval(np.subtract(*residuals)))
    for name, side, wait, counts in zip(
        ("before", "after"), (before, after), waits, ((4, 11), (3, 8)), strict=True
    ):
        capital = 2 * STATION + 7 * CHARGER
        costs = [rows.cost.sum() + capital / 3650 + 2 * counts[1] for rows in side]
        assert summary[name] == pytest.approx(
            {
                "source": f"the {name} table",
                "evs_served": pd.concat(side).site.count() / 5,
                "stations": counts[0],
                "chargers": counts[1],
                "capital": capital,
                "cost_total": np.mean(costs),
                "cost_total_ci95": interval(costs),
                "mean_wait_min": wait,
                "evs_unserved": pd.concat(side).unserved.sum() / 5,
                "targets": None,
            }
        )


# What each site's capital and upkeep add to a day.
BUILT = {
    "53": CHARGER / 3650 + 2,
    "93": (STATION + 2 * CHARGER) / 3650 + 4,
    "103": -(STATION + 3 * CHARGER) / 3650 - 6,
    "old": -4,
    "older": -2,
}


def test_the_zones(case):
    comparison, before, after = case
    zones = comparison.zones
    drivers, unserved = (changes(before, after, c, "origin", IDS) for c in ("cost", "unserved"))
    built = pd.Series(list(BUILT.values()), [53, 93, 103, 3, 153]).reindex(IDS, fill_value=0)
    old, new = (pd.concat(side).groupby("origin") for side in (before, after))
    assert zones.zone.tolist() == IDS
    np.testing.assert_allclose(zones.evs_charging, old.size() / 5)
    np.testing.assert_allclose(zones.driver_cost_change, drivers.mean(axis=0))
    np.testing.assert_allclose(zones.cost_change, drivers.mean(axis=0) + built)
    np.testing.assert_allclose(zones.cost_change_ci95, interval(drivers))
    np.testing.assert_allclose(zones.unserved_change, unserved.mean(axis=0))
    np.testing.assert_allclose(zones.unserved_change_ci95, interval(unserved))
    np.testing.assert_allclose(
        zones.mean_wait_min_change, new.wait_min.mean() - old.wait_min.mean()
    )
    assert zones.cost_change.sum() == pytest.approx(comparison.summary["cost_change"])


def test_the_stations(case):
    comparison, before, after = case
    stations = comparison.stations
    before, after = (
        [rows.assign(site=rows.site.astype("string"), evs=1) for rows in side]
        for side in (before, after)
    )
    cost, evs = (changes(before, after, column, "site", list(BUILT)) for column in ("cost", "evs"))
    old, new = (
        pd.concat(s).groupby("site").wait_min.agg(["mean", "size"]).reindex(list(BUILT))
        for s in (before, after)
    )
    assert stations.site.tolist() == list(BUILT)
    assert stations.zone.tolist() == [53, 93, 103, 3, 153]
    assert stations.change.tolist() == ["resized", "opened", "closed", "resized", "closed"]
    assert stations.chargers_before.tolist() == [4, 0, 3, 3, 1]
    assert stations.chargers_after.tolist() == [5, 2, 0, 1, 0]
    assert stations.capital_change.tolist() == [
        CHARGER,
        STATION + 2 * CHARGER,
        -STATION - 3 * CHARGER,
        0,
        0,
    ]
    np.testing.assert_allclose(stations.power_kw_before, [50, np.nan, 50, 50, 50])
    np.testing.assert_allclose(stations.power_kw_after, [50, 50, np.nan, 50, np.nan])
    np.testing.assert_allclose(stations.cost_change, cost.mean(axis=0) + list(BUILT.values()))
    np.testing.assert_allclose(stations.cost_change_ci95, interval(cost))
    np.testing.assert_allclose(stations.evs_change, evs.mean(axis=0))
    np.testing.assert_allclose(stations.evs_change_ci95, interval(evs))
    for side, own in (("before", old), ("after", new)):
        np.testing.assert_allclose(stations[f"evs_{side}"], own["size"].fillna(0) / 5)
        np.testing.assert_allclose(stations[f"mean_wait_min_{side}"], own["mean"])
    np.testing.assert_allclose(stations.mean_wait_min_change, new["mean"] - old["mean"])


def test_a_mean_waits_interval_holds_about_nineteen_times_in_twenty():
    rng = np.random.default_rng(0)
    served = rng.poisson(40, (20, 4000))
    by_day = ratio_by_day(rng.gamma(served, 2.5), served)
    assert np.mean(np.abs(by_day.mean(axis=0) - 2.5) < ci95(by_day)) == pytest.approx(
        0.95, abs=0.012
    )


def test_a_drivers_stop_belongs_to_their_home():
    zones = pd.DataFrame({"zone": IDS, "population": [0, 0, 1000] + [0] * 13})
    study = evopt.Study(town({"demand.model": "drivers"}, zones=zones))
    changed = study.compare(BEFORE, BEFORE[:1]).zones.query("driver_cost_change != 0")
    assert changed.zone.tolist() == [IDS[2]]


def own_cost(study, stations):
    """From a study of its own, which has kept nothing."""
    return evopt.evaluate(study.scenario, stations).summary["evaluation"]["daily_cost"]["total"]


@pytest.mark.parametrize("most_evs", [1_000_000, 600])
@pytest.mark.parametrize("choice", ["nearest", "informed"])
def test_kept_lists_give_what_evaluate_does_through_any_changes(choice, most_evs, monkeypatch):
    """The town is a grid, so many options tie, and several sites share each zone."""
    monkeypatch.setattr(option_lists, "_MOST_EVS", most_evs)
    monkeypatch.setattr(option_lists, "_MOST_NEW_POOLS", 3)
    sites = pd.DataFrame({"site": range(48), "zone": IDS * 3, "power_kw": [50] * 32 + [150] * 16})
    study, rng = (
        evopt.Study(town({"evaluation.choice": choice}, sites=sites)),
        np.random.default_rng(0),
    )
    chargers = rng.integers(1, 3, 48) * (rng.random(48) < 0.25)
    for changed in (1, 2, 5, 1, 20, 3, 48, 2):
        before, at = sites[["site"]].assign(chargers=chargers), rng.choice(48, changed, False)
        chargers = chargers.copy()
        chargers[at] = chargers[at] == 0
        after = before.assign(chargers=chargers)
        summary = study.compare(before, after).summary
        assert summary["before"]["cost_total"] == pytest.approx(own_cost(study, before), rel=1e-12)
        assert summary["after"]["cost_total"] == pytest.approx(own_cost(study, after), rel=1e-12)


@pytest.mark.parametrize("traffic", ["free-flow", "dynamic"])
def test_a_station_may_move_to_any_point_on_the_road(traffic):
    asked = {"evaluation.choice": "informed", "traffic.model": traffic, "demand.model": "drivers"}
    study = evopt.Study(corridor(settings=asked, existing=at_miles(30, site="old", chargers=2)))
    before = pd.concat([at_miles(10, site="mine", chargers=3), table({2: 2})])
    for mile in (50, 20, 10.5):
        after = pd.concat([at_miles(mile, site="mine", chargers=3), table({2: 2})])
        comparison = study.compare(before, after)
        expected = own_cost(study, after) - own_cost(study, before)
        assert comparison.summary["cost_change"] == pytest.approx(expected) != 0
        moved = comparison.stations.query("change != 'same'")
        assert moved[["site", "change", "x"]].to_numpy().tolist() == [
            ["mine", "moved", 5280 * mile]
        ]


def test_the_same_stations_differ_in_nothing_at_any_number_of_jobs():
    scenario = town({"evaluation.choice": "informed"}, existing=OLD)
    same = evopt.Study(scenario).compare(BEFORE, BEFORE[::-1])
    assert not any(
        value for key, value in same.summary.items() if re.search("change(_ci95)?$", key)
    )
    assert "leaves the whole cost as it is" in repr(same)
    one, three = (evopt.Study(scenario, jobs=jobs).compare(BEFORE, AFTER) for jobs in (1, 3))
    assert without_timings(one.summary) == without_timings(three.summary)
    pd.testing.assert_frame_equal(one.zones, three.zones, check_exact=True)


@pytest.mark.parametrize("existing", [{}, {"existing": OLD}], ids=["empty", "existing"])
def test_a_table_with_no_rows_builds_nothing(existing):
    study = evopt.Study(town(**existing))
    summary = study.compare(BEFORE[:0], BEFORE).summary
    assert summary["before"]["stations"] == 2 * len(existing)
    assert summary["cost_change"] == pytest.approx(
        own_cost(study, BEFORE) - own_cost(study, BEFORE[:0])
    )
    assert study.compare(BEFORE[:0], BEFORE[:0]).summary["cost_change"] == 0


def test_each_side_is_set_against_the_limits_in_the_last_year():
    limits = {
        "plan.budget": 540_000,
        "targets": {"coverage_min": 10, "coverage_share": 0.5, "p95_wait_min": 1},
        "years": [{"year": 2030, "ev_share": 0.01}, {"year": 2035, "ev_share": 0.05}],
    }
    study, larger = evopt.Study(town(limits)), table({53: 6, 103: 6, 123: 1})
    summary = study.compare(BEFORE, larger).summary
    for side, stations in (("before", BEFORE), ("after", larger)):
        evaluated = study.evaluate(stations).summary
        del evaluated["targets"]["p95_wait_min"]["eval_stations_within"]
        assert summary[side]["targets"] == evaluated["targets"]
        assert summary[side]["cost_total"] == pytest.approx(own_cost(study, stations))
    (over,) = (text for text in summary["warnings"] if "plan.budget" in text)
    assert over.startswith("The stations after the change cost 884,061")
    assert any("the demand of 2035" in text for text in summary["assumptions"])


def test_a_list_of_evs_gives_no_interval():
    evs = evopt.sample_demand(town()).evs
    comparison = evopt.Study(town(evs=evs)).compare(BEFORE, BEFORE[:1])
    assert (comparison.summary["days"], comparison.summary["cost_change_ci95"]) == (1, None)
    assert comparison.zones.cost_change_ci95.isna().all()
    assert "gives no interval" in comparison._repr_html_()


def test_no_fresh_days_are_taken_for_the_default():
    summary = evopt.Study(town({"evaluation.days": 0})).compare(BEFORE, BEFORE[:1]).summary
    assert summary["days"] == 20


def test_a_row_of_no_chargers_never_passes_in_silence():
    study = evopt.Study(town(existing=OLD))
    evaluated = study.evaluate(table({"older": 0})).summary
    assert evaluated["stations"] == 2
    assert "older, which stay open" in evaluated["warnings"][0]
    by_place = pd.DataFrame({"zone": [IDS[15]], "chargers": 0})
    assert (
        "give its id in a column site" in study.compare(BEFORE[:0], by_place).summary["warnings"][0]
    )


def test_deleting_an_existing_stations_row_is_warned_of():
    study = evopt.Study(town({"demand.ev_share": 0.01}, existing=OLD))
    whole = table({53: 4, "old": 3, "older": 1})
    for after, is_warned in ((whole[:2], True), (whole[:1], True), (table({63: 4}), False)):
        comparison = study.compare(whole, after)
        assert (
            any("give it 0 chargers" in text for text in comparison.summary["warnings"])
            == is_warned
        )
        assert ("1 warning" in repr(comparison)) == is_warned


def test_a_change_of_power_is_compared_at_that_powers_prices():
    comparison = evopt.Study(town()).compare(BEFORE, BEFORE.assign(power_kw=150))
    assert comparison.summary["capital_change"] == 2 * (80_125 - 48_437) + 7 * (76_250 - CHARGER)
    faster = own_cost(evopt.Study(town({"charger.power_kw": 150})), BEFORE)
    assert comparison.summary["after"]["cost_total"] == pytest.approx(faster)
    assert comparison.stations.change.tolist() == ["resized", "resized"]


@pytest.mark.parametrize("change", [{"power_kw": [50, 150]}, {"lon": [-84.43, -84.38]}], ids=str)
def test_options_are_not_kept_for_a_station_with_another_power_or_place(tmp_path, change):
    study = evopt.Study(evopt.Scenario.from_toml(write_town(tmp_path), {"sites.snap": "road"}))
    before = pd.DataFrame({"site": ["a", "b"], "lon": [-84.43, -84.42], "lat": [42.5, 42.572]})
    before = before.assign(chargers=9, power_kw=50)
    summary = study.compare(before, before.assign(**change)).summary
    assert summary["after"]["cost_total"] == pytest.approx(own_cost(study, before.assign(**change)))


def test_a_visitors_stop_belongs_to_the_zone_where_the_trip_starts():
    zones = pd.DataFrame({"zone": IDS, "external": np.arange(16) == 15})
    study = evopt.Study(town({"demand.model": "drivers"}, zones=zones))
    comparison, evaluated = study.compare(BEFORE, BEFORE), study.evaluate(BEFORE).summary
    assert comparison.zones.evs_charging.iloc[-1] > 0
    stops = evaluated["evaluation"]["evs_charging"]
    assert comparison.zones.evs_charging.sum() == pytest.approx(stops)


def test_a_set_that_all_the_years_cannot_pay_for_is_warned_of():
    years = [{"year": 2030 + n, "ev_share": 0.01, "budget": 200_000} for n in range(2)]
    (warning,) = evopt.Study(town({"years": years})).compare(BEFORE[:1], BEFORE).summary["warnings"]
    assert "after the change cost 533,124, over the budgets of [[years]] (400,000)" in warning


def test_serving_nobody_is_not_shown_as_a_shorter_wait():
    assert "serves nobody" in evopt.Study(town()).compare(BEFORE, pd.DataFrame())._repr_html_()


def test_a_result_in_place_of_a_table_gets_its_remedy():
    study = evopt.Study(town())
    with pytest.raises(
        evopt.InputError, match=r"after should be .* not a Plan; give its \.stations"
    ):
        study.compare(BEFORE, study.evaluate(BEFORE))
    with pytest.raises(evopt.InputError, match="Rename chargers_before or chargers_after"):
        study.compare(BEFORE, study.compare(BEFORE, BEFORE).stations)


def test_a_notebook_shows_the_verdict_and_names_as_text():
    named = OLD.assign(name=["<b>Mall</b>", ""])
    comparison = evopt.Study(town({"currency": "EUR"}, existing=named)).compare(BEFORE, AFTER)
    page, summary = comparison._repr_html_(), comparison.summary
    assert abs(summary["cost_change"]) > summary["cost_change_ci95"] > 10
    assert (
        f"The change adds EUR\N{NO-BREAK SPACE}{summary['cost_change']:,.0f} a day "
        f"(+/- {summary['cost_change_ci95']:,.0f} at 95%)"
    ) in page
    assert "&lt;b&gt;Mall&lt;/b&gt; (old)" in page
    assert "4 to 3, with 11 to 8 chargers" in page


def test_a_change_within_its_interval_is_not_called_a_gain():
    comparison = evopt.Study(town()).compare(table({53: 9}), table({63: 9}))
    assert 0 < abs(comparison.summary["cost_change"]) < comparison.summary["cost_change_ci95"]
    assert "No clear difference" in repr(comparison)


def test_the_files_hold_every_figure_and_the_docs_name_each(tmp_path):
    comparison = by_hand("nearest")[0]
    comparison.write(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_bytes()) == comparison.summary
    written = pd.read_csv(tmp_path / "zones.csv")
    pd.testing.assert_frame_equal(written, comparison.zones, check_dtype=False, rtol=1e-12)
    again = evopt.Study(evopt.Scenario.from_toml(tmp_path / "scenario.toml")).compare(BEFORE, AFTER)
    assert again.summary["cost_change"] == comparison.summary["cost_change"]

    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    names = {
        *comparison.zones,
        *comparison.stations,
        *comparison.summary,
        *comparison.summary["after"],
    }
    assert names - set(re.findall("`([^`]+)`", page.partition("## A comparison")[2])) == set()


def test_moving_a_chicago_station_is_known_far_better_than_either_plans_cost(data_dir, tmp_path):
    study = evopt.Study(evopt.Scenario.from_toml(write_chicago_2023(data_dir, tmp_path)))
    before = pd.read_csv(data_dir / "chicago-2023" / "best-known.csv")
    after = before.replace({"site": {11: 12}})
    summary = study.compare(before, after).summary
    assert summary["cost_change"] == pytest.approx(own_cost(study, after) - own_cost(study, before))
    own = min(summary[side]["cost_total_ci95"] for side in ("before", "after"))
    assert 0 < summary["cost_change_ci95"] < own / 3

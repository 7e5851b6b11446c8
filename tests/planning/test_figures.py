"""Every published column and key, against figures_by_hand.py. One that it lacks fails here."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import evopt
from evopt.cli import summaries
from tests.charging import formulas
from tests.formats.test_stored_runs import dotted
from tests.planning import figures_by_hand as hand
from tests.planning.figures_by_hand import SITES, DayByHand
from tests.report.reading import visible_text
from tests.steps import ev_trips_of, instance_of
from tests.town import town

ZONES = list(hand.MILEPOST)
PROPOSALS = {"given": {"a": 3, "b": 2, "c": 1}, "swamped": {"a": 1}}
MODELS = [*PROPOSALS, "decomposed", "integrated", "enumeration"]
PLANNING_DAYS, FRESH_DAYS, MOST_CHARGERS = 2, 3, 4
WORDS = {"assumptions", "warnings", "evopt_version"}


def scenario_for(model, **changes):
    miles = np.array([[hand.miles(o, d) for d in ZONES] for o in ZONES], float)
    od = 2200 / (6 + miles)
    sites = pd.DataFrame(
        {**vars(site), "lon": site.x, "lat": hand.LATITUDE, "site_cost": 0} for site in SITES
    )
    settings = {
        "seed": 3,
        "interval_min": 60 * hand.INTERVAL_H,
        "demand.ev_share": 0.1 if model == "enumeration" else 0.5,
        "fleet": [{"name": n, "share": 0.5, "battery_kwh": b} for n, b in hand.BATTERY_KWH.items()],
        "charger.time_factor": hand.TIME_FACTOR,
        "charger.overhead_min": hand.OVERHEAD_MIN,
        "costs": {"value_of_time": hand.VALUE_OF_TIME, "unserved": hand.UNSERVED},
        "costs.lifetime_years": hand.DAYS_OF_LIFE / 365,
        "costs.upkeep": hand.UPKEEP,
        "tariff": hand.TARIFF,
        "targets.coverage_min": hand.COVERAGE_MIN,
        "plan": {"days": PLANNING_DAYS, "gap": 0, "sizing": "mmk"},
        "evaluation.days": FRESH_DAYS,
    }
    settings |= {} if model in PROPOSALS else {"plan.model": model}
    settings |= {"charger.max_per_station": MOST_CHARGERS} if model == "enumeration" else {}
    lon = [-84 + mile / 51 for mile in hand.MILEPOST.values()]
    return evopt.Scenario.from_tables(
        time_min=60 * miles / hand.MPH,
        distance_mi=miles,
        zone_ids=ZONES,
        od=od,
        zones=pd.DataFrame({"zone": ZONES, "lon": lon, "lat": hand.LATITUDE}).assign(
            population=hand.POPULATION.values(), priority=np.isin(ZONES, hand.PRIORITY)
        ),
        sites=sites[:-1].drop(columns="existing"),
        existing=sites[-1:].rename(columns={"existing": "chargers"}),
        overrides=settings | changes,
    )


def drawn(day):
    """The day's EV trips, their kWh, and those that need a charge as rows with the user's ids."""
    evs, names = day.evs, list(hand.BATTERY_KWH)
    rows = {name: getattr(evs, name) for name in ("depart_h", "initial_soc", "desired_soc")}
    rows |= {"origin": np.take(ZONES, evs.origin), "destination": np.take(ZONES, evs.destination)}
    rows |= {"ev": evs.ids, "vehicle": np.take(names, evs.vehicle_class)}
    return day.ev_trips, day.driving_kwh, pd.DataFrame(rows).to_dict("records")


def by_formula(name, chargers):
    waits_h = {"mmk": formulas.mmk, "deterministic": formulas.deterministic}[name]
    return lambda site, *load: (waits_h(*load, chargers[site.site], hand.INTERVAL_H), name)


class Case:
    def __init__(self, model):
        scenario = scenario_for(model)
        self.model, days = model, instance_of(scenario).days
        if model in PROPOSALS:
            self.chargers = PROPOSALS[model]
            table = pd.DataFrame(self.chargers.items(), columns=["site", "chargers"])
            self.plan, shown = evopt.evaluate(scenario, table), [days.fresh(0)]
        else:
            self.plan, shown = evopt.plan(scenario), days.planning
            self.chargers = dict(self.plan.stations[["site", "chargers"]].to_numpy())
        self.source = {"decomposed": "mmk", "enumeration": "deterministic"}.get(model, "simulated")
        formula = None if self.source == "simulated" else by_formula(self.source, self.chargers)
        chosen = dict(self.plan.evs[["ev", "site"]].to_numpy()) if model == "enumeration" else None
        self.days = [DayByHand(*drawn(day), self.chargers, formula, chosen) for day in shown]
        self.simulated = [DayByHand(*drawn(day), self.chargers, None, chosen) for day in shown]
        fresh = [drawn(days.fresh(number)) for number in range(FRESH_DAYS)]
        self.fresh = [DayByHand(*day, self.chargers) for day in fresh]
        self.unbuilt = [DayByHand(*day, {"a": 1}) for day in fresh]


case_of = cache(Case)


@pytest.fixture(params=MODELS)
def case(request):
    return case_of(request.param)


def assert_same_table(table, expected):
    assert sorted(table) == sorted(expected)
    for name in table:
        ours, theirs = ([None if pd.isna(v) else v for v in t[name]] for t in (table, expected))
        assert ours == pytest.approx(theirs, abs=1e-7), name


def test_the_cases_leave_no_figure_trivial():
    given, swamped = case_of("given"), case_of("swamped")
    figures = dotted(given.plan.summary["evaluation"])
    assert {key for key, value in figures.items() if not value} == {
        ".daily_cost_ci95.stations",
        ".daily_cost_ci95.chargers",
        ".daily_cost_ci95.upkeep",
    }
    assert 0 < given.plan.summary["ledger"]["stations_paying"] < 3
    assert given.plan.summary["coincident_peak_start_h"] > 0
    assert given.plan.stations.utilization.between(0.01, 0.99).all()
    assert swamped.plan.stations.utilization.tolist() == [1]
    assert case_of("decomposed").plan.stations.only_option_evs.any()


def test_stations(case):
    assert_same_table(case.plan.stations, hand.stations_table(case.days[0], case.fresh))


def test_evs(case):
    assert_same_table(case.plan.evs, pd.DataFrame(case.days[0].rows))


def test_profile(case):
    assert_same_table(case.plan.profile, hand.profile_table(case.days[0], case.fresh))


def test_ledger(case):
    assert_same_table(case.plan.ledger, hand.ledger_table(case.fresh))


def test_each_month_is_billed_for_its_own_peak():
    scenario = scenario_for("given", **{"demand.ev_share": 0.05, "evaluation.days": 60})
    chargers, days = PROPOSALS["given"], instance_of(scenario).days
    fresh = [DayByHand(*drawn(days.fresh(number)), chargers) for number in range(60)]
    first, second = (
        np.array(hand.ledger_table(month)["billed_kw"]) for month in (fresh[:30], fresh[30:])
    )
    assert np.abs(first - second).max() > 1
    plan = evopt.evaluate(scenario, pd.DataFrame(chargers.items(), columns=["site", "chargers"]))
    assert plan.ledger.billed_kw.to_numpy() == pytest.approx((first + second) / 2)


def test_summary(case):
    summary = {key[1:]: value for key, value in dotted(case.plan.summary).items()}
    expected = hand.summary(case.days[0], case.fresh, case.unbuilt)
    expected |= {"model": "given" if case.model in PROPOSALS else case.model}
    expected |= {"wait_source": case.source} | proofs(case, summary)
    figures = {k: v for k, v in summary.items() if k not in WORDS and not k.startswith("seconds.")}
    assert sorted(figures) == sorted(expected)
    for key, value in figures.items():
        assert value == pytest.approx(expected[key], abs=1e-7), key
    assert summary["evopt_version"] == evopt.__version__


def proofs(case, summary):
    expected = {"location": None, "objective": None}
    if case.model in ("decomposed", "integrated"):
        best = hand.best_location(case.days[0].rows)
        expected["location"] = {
            "solver": "annealing",
            "objective": best,
            "lower_bound": best,
            "gap": 0,
        }
    if case.model in ("integrated", "enumeration"):
        value = hand.mean([day.figures()["daily_cost.total"] for day in case.days])
        # So few sites are searched to a proof.
        whole = {"days": len(case.days), "wait_source": case.source, "value": value}
        expected["objective"] = whole | {"lower_bound": value, "gap": 0}
    if case.model == "enumeration":
        count = MOST_CHARGERS * (MOST_CHARGERS + 1) ** 3
        priced = np.clip(summary["objective.combinations_priced"], 0, count // 10)  # an effort
        expected["objective"] |= {"combinations": count, "combinations_priced": priced}
        expected["objective"]["assignment"] = "exact"
    return {key[1:]: value for key, value in dotted(expected).items()}


def test_a_gap_is_a_share_of_the_best_cost_found():
    summary = evopt.plan(town({"plan.gap": 0.5, "plan.solver": "annealing"})).summary
    for proof, best in ((summary["objective"], "value"), (summary["location"], "objective")):
        assert 0 < proof["gap"] == pytest.approx(1 - proof["lower_bound"] / proof[best])


def test_sizing_curves(case):
    curves, sites = case.plan._results.sizing_curves, {site.site: site for site in SITES}
    for row in curves.to_dict("records"):
        site, count = sites[row["site"]], row["chargers"]
        waits_h = {"simulated": [], "deterministic": [], "mmk": []}
        for day in case.simulated:
            stays = sorted((ev["arrive_h"], ev["charge_min"] / 60) for ev in day.at(site))
            waits_h["simulated"].append(sum(hand.wrapped_queue_by_hand(stays, count)))
            for name in ("deterministic", "mmk"):
                each_h, _ = by_formula(name, {site.site: count})(site, *day.load(site))
                waits_h[name].append(sum(np.multiply(each_h, day.load(site)[0])))
        capital = site.capital(count)[1] / hand.DAYS_OF_LIFE + hand.UPKEEP * count / 365
        costs = {name: capital + hand.VALUE_OF_TIME * hand.mean(h) for name, h in waits_h.items()}
        costs = {name: cost if np.isfinite(cost) else np.nan for name, cost in costs.items()}
        assert row == pytest.approx({"site": site.site, "chargers": count, **costs}, nan_ok=True)
    for site, chargers in case.chargers.items():
        # There are seven steps each way, which are one charger longer for each fifteen.
        step = 1 + (chargers - 1) // 15
        around = range(chargers - 7 * step, chargers + 7 * step + 1, step)
        assert curves.chargers[curves.site == site].tolist() == [z for z in around if z > 0]


def test_the_map_counts_evs_by_origin(case):
    zones = case.plan._results.zones
    for zone, evs, unserved, drive_min in zones[
        ["zone", "evs", "unserved", "drive_min"]
    ].to_numpy():
        assert drive_min == pytest.approx(hand.drive_min(zone, case.days[0].sites))
        here = [row for row in case.days[0].rows if row["origin"] == zone]
        assert (evs, unserved) == (len(here), sum(not row["site"] for row in here))


def test_a_station_is_named_once_its_other_evs_no_longer_pay_for_it():
    table = pd.DataFrame({"site": ["a", "b", "c", "d"], "chargers": 3})
    day = DayByHand(
        *drawn(instance_of(scenario_for("given")).days.fresh(0)), dict(table.to_numpy())
    )
    break_even_years = SITES[2].station_cost / day.saved_by_others(SITES[2]) / 365
    for factor, expected in ((0.999, ["d"]), (1.001, [])):
        scenario = scenario_for("given", **{"costs.lifetime_years": factor * break_even_years})
        assert evopt.evaluate(scenario, table).summary["only_option_stations"] == expected


def test_the_energy_driven_is_that_of_every_ev_trip():
    instance = instance_of(scenario_for("decomposed"))
    evs = ev_trips_of(instance)
    miles = map(hand.miles, np.take(ZONES, evs.origin), np.take(ZONES, evs.destination))
    assert instance.days.planning[0].driving_kwh == pytest.approx(sum(miles) / hand.MILES_PER_KWH)


def test_the_session_charts_count_the_fresh_days():
    case = case_of("given")
    served, charts = [row for day in case.fresh for row in day.served], case.plan.figures()
    for name, column, bins, top in (("hours", "arrive_h", 24, 24), ("soc", "arrive_soc", 10, 1)):
        bin_of = [int(row[column] / top * bins) for row in served]
        percent = [100 * bin_of.count(k) / len(served) for k in range(bins)]
        assert charts[f"session_{name}"].data[0].y == pytest.approx(percent, abs=0.006)


def test_only_a_swamped_station_is_warned_of(case):
    warned = [text for text in case.plan.summary["warnings"] if "never clear: a." in text]
    assert len(warned) == (case.model == "swamped")


@pytest.mark.parametrize("chargers", [0, 3])
def test_a_plan_that_leaves_most_evs_unserved_is_warned_of(chargers):
    summary = evopt.evaluate(town(), pd.DataFrame({"zone": [53], "chargers": chargers})).summary
    assert ("go unserved (100%)" in str(summary["warnings"])) == (chargers == 0)


def test_a_price_for_unserved_evs_below_a_stops_cost_is_warned_of():
    dearest = max(map(hand.price, case_of("given").days[0].served))
    table = case_of("given").plan.stations[["site", "chargers"]]
    for unserved in (dearest - 0.01, dearest + 0.01):
        plan = evopt.evaluate(scenario_for("given", **{"costs.unserved": unserved}), table)
        assert ("Consider raising it" in str(plan.summary["warnings"])) == (unserved < dearest)


def test_the_files_hold_the_same_figures(tmp_path):
    plan = case_of("given").plan
    plan.write(tmp_path, report=False)
    for name in ("stations", "evs", "profile", "ledger"):
        assert_same_table(pd.read_csv(tmp_path / f"{name}.csv"), getattr(plan, name))
    assert json.loads((tmp_path / "summary.json").read_bytes()) == plan.summary
    features = json.loads((tmp_path / "stations.geojson").read_bytes())["features"]
    assert_same_table(pd.DataFrame(each["properties"] for each in features), plan.stations)
    assert features[1]["geometry"]["coordinates"] == [SITES[1].x, hand.LATITUDE]
    for layer, table in (("stations", plan.stations), ("zones", plan._results.zones)):
        meta, _, points, columns = pyogrio.raw.read(tmp_path / "plan.gpkg", layer=layer)
        assert_same_table(pd.DataFrame(dict(zip(meta["fields"], columns, strict=True))), table)
        assert (shapely.get_coordinates(shapely.from_wkb(points)) == table[["x", "y"]]).all(
            axis=None
        )


def test_the_terminal_and_the_report_lead_with_the_evaluation(tmp_path):
    case = case_of("decomposed")
    case.plan.write(tmp_path)
    page = visible_text((tmp_path / "report.html").read_text(encoding="utf-8"))
    terminal = " ".join(text for _, text in summaries.plan(case.plan, tmp_path, True))
    fresh, planned = hand.evaluation(case.fresh), case.days[0].figures()
    for key, in_terminal, in_page in (
        ("evs_charging", "{} of", "a day, {} need"),
        ("coincident_peak_kw", "{} kW", "draw {} kW"),
        ("evs_unserved", "{} EVs a day", "Unserved: {} EVs"),
    ):
        assert round(fresh[key]) != round(planned[key])
        assert in_terminal.format(f"{fresh[key]:,.0f}") in terminal
        assert in_page.format(f"{fresh[key]:,.0f}") in page


def test_every_column_and_key_is_in_the_docs(case):
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    keys = {part for key in dotted(case.plan.summary | {"seconds": 0}) for part in key.split(".")}
    names = {*case.plan.stations, *case.plan.evs, *case.plan.profile, *case.plan.ledger, *keys} - {
        ""
    }
    assert names - set(re.findall("`([^`]+)`", page)) == set()


def one_station(depart_h, chargers):
    """Each EV buys 35 kWh, at a station 6 minutes from its door."""
    evs = pd.DataFrame({"origin": 1, "destination": 1, "depart_h": depart_h})
    scenario = evopt.Scenario.from_tables(
        time_min=[[6]],
        distance_mi=[[2.45]],
        evs=evs.assign(initial_soc=0.2, desired_soc=0.2 + 33 / 70),
        overrides={"charger.power_kw": 50, "charger.time_factor": 1},
    )
    return evopt.evaluate(scenario, pd.DataFrame({"zone": [1], "chargers": chargers}))


@pytest.mark.parametrize(
    ("chargers", "fewest", "most", "step"),
    [(3, 1, 10, 1), (15, 8, 22, 1), (16, 2, 30, 2), (30, 16, 44, 2), (31, 10, 52, 3)],
)
def test_a_larger_stations_sizing_curve_takes_longer_steps(chargers, fewest, most, step):
    curve = one_station([8.0], chargers)._results.sizing_curves
    assert curve.chargers.tolist() == list(range(fewest, most + 1, step))
    # A lone EV never waits, which leaves the chargers' price over ten years.
    assert curve.simulated.tolist() == pytest.approx((curve.chargers * 33_750 / 3650).tolist())


def test_a_queue_passes_midnight():
    plan = one_station([23.8, 0.0], chargers=1)
    assert plan.evs.wait_min.tolist() == pytest.approx([0, 30])
    assert plan.profile.load_kw[[23, 0, 1]].tolist() == pytest.approx([5, 50, 15])


def test_a_swamped_station_draws_no_more_than_its_chargers_deliver():
    plan = one_station(np.linspace(8, 18, 300), chargers=2)
    assert plan.profile.load_kw.tolist() == pytest.approx([100] * 24)
    assert plan.summary["energy_kwh"] == pytest.approx(2400)


@pytest.mark.parametrize(("evs", "warned"), [(68, False), (69, True)])
def test_a_station_is_swamped_by_more_than_a_days_charging(evs, warned):
    summary = one_station(np.linspace(0, 23, evs), chargers=2).summary
    assert any(text.startswith("1 station(s) get more") for text in summary["warnings"]) == warned

"""Whole plans under demand.model = "drivers"."""

import re

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt.data.sessions import EV_WATTS_BY_HOUR, count_by_hour, hours_distance
from evopt.io.init import write_scenario
from tests.demand.test_drivers import corridor, model_of
from tests.report.reading import visible_text
from tests.town import IDS, OD, TIME_MIN, assert_same_plan, town, write_town

DRIVERS = {"demand.model": "drivers", "charger.power_kw": 150}
QUICK = DRIVERS | {"plan.model": "decomposed", "plan.days": None}


def said(result):
    return " ".join(result.summary["assumptions"] + result.summary["warnings"])


def test_chicagos_sessions_are_like_real_ones(chicago_toml):
    plan = evopt.plan(evopt.Scenario.from_toml(chicago_toml, DRIVERS | {"evaluation.days": 3}))
    by_trips = evopt.plan(evopt.Scenario.from_toml(chicago_toml, {"evaluation.days": 0})).summary
    for figures in (plan.summary, plan.summary["evaluation"]):
        sessions = figures["sessions"]
        assert sessions["mean_kwh"] == pytest.approx(31.3, abs=0.6)
        assert sessions["mean_min"] == pytest.approx(31.7, abs=0.6)
        assert sessions["mean_arrive_soc"] == pytest.approx(0.34, abs=0.01)
        assert sessions["mean_leave_soc"] == pytest.approx(0.79, abs=0.01)
        assert sessions["fast_share"] == pytest.approx(0.23, abs=0.01)
        more = sessions["driving_kwh"] / by_trips["sessions"]["driving_kwh"]
        assert more == pytest.approx(1.05, abs=0.015)
        assert figures["evs_unserved"] < 0.005 * figures["evs_charging"]
    by_hour = plan.profile.groupby("interval").eval_arrivals.sum().to_numpy()
    assert hours_distance(by_hour, np.array(EV_WATTS_BY_HOUR)) < 0.08
    assert plan.summary["warnings"] == []


def test_half_the_consumption_halves_limas_fast_charging(lima_toml):
    scenario = evopt.Scenario.from_toml(lima_toml, DRIVERS)
    table = evopt.sweep(scenario, {"vehicle.miles_per_kwh": [3.5, 7]})
    usual, frugal = table["evaluation.energy_kwh"]
    assert frugal / usual == pytest.approx(0.5, abs=0.05)


def test_fewer_home_plugs_move_stations_toward_multi_family_zones():
    zones = pd.DataFrame({"zone": IDS, "single_family": np.repeat([0.1, 0.9], 8)})
    shares = []
    for plug in (0.95, 0.2):
        settings = DRIVERS | {"drivers.home_plug_multi_family": plug, "drivers.registered": 9000}
        stations = evopt.plan(town(settings, zones=zones)).stations
        share = stations.chargers[stations.zone.isin(IDS[:8])].sum() / stations.chargers.sum()
        shares.append((stations.eval_energy_kwh.sum(), share))
    assert shares[1][0] > 2 * shares[0][0]
    assert shares[1][1] > shares[0][1] + 0.05


def test_registrations_and_plugs_by_zone():
    zones = pd.DataFrame(
        {"zone": IDS, "evs": [0] * 14 + [300, 100], "home_plug": [""] * 15 + ["20%"]}
    )
    scenario = town(DRIVERS | {"drivers.registered": 10_000}, zones=zones)
    model = model_of(scenario)
    day, driver = model.drive(np.random.default_rng(0), every_trip=True)
    homes = np.bincount(day.evs.origin[np.diff(driver, prepend=-1) > 0])
    assert homes.sum() == homes[14:].sum() == 7000
    assert homes[14] == pytest.approx(5250, abs=150)
    assert model.population.home_plug[14:] == pytest.approx([0.7 * 0.95 + 0.3 * 0.6, 0.2])
    by_share = evopt.sample_demand(town(DRIVERS, zones=zones))
    assert by_share.summary["ev_trips"] == pytest.approx(0.06 * OD.sum(), rel=0.03)
    assert "drivers.registered = 400" in said(by_share)


def test_a_table_of_some_hours_is_scaled_to_the_day():
    peak = evopt.sample_demand(town(DRIVERS | {"demand.hours": [7, 8]}))
    assert "9.6% of a day" in peak.summary["warnings"][0]
    assert peak.summary["ev_trips"] == pytest.approx(0.06 * OD.sum() / 0.096, rel=0.02)


def visitors(settings):
    zones = pd.DataFrame({"zone": IDS, "external": np.arange(len(IDS)) == 0})
    told = " ".join(evopt.check(town(DRIVERS | settings, zones=zones)).assumptions)
    return int(re.search(r"([\d,]+) visitors a day", told)[1].replace(",", ""))


def test_the_visitors_of_a_table_of_some_hours_are_scaled_to_the_day():
    assert visitors({}) == round(0.06 * OD[0].sum())
    assert visitors({"demand.hours": [7, 8]}) == pytest.approx(0.06 * OD[0].sum() / 0.096, rel=0.01)


def test_visitors_are_electric_as_often_as_the_registered_evs_make_residents():
    # Seven in ten of them drive, and make 2.9 trips each.
    share = 5000 * 0.7 * 2.9 / OD[1:].sum()
    assert visitors({"drivers.registered": 5000}) == pytest.approx(share * OD[0].sum(), rel=0.02)


def test_the_zones_evs_share_out_listed_people_however_many_each_zone_lists():
    """All drive the same day within their own zone, so stops are in proportion to vehicles."""
    home = np.repeat([1, 1, 1, 1, 2], 2)
    trips = pd.DataFrame({"person_id": np.arange(10) // 2, "origin": home, "destination": home})
    scenario = evopt.Scenario.from_tables(
        time_min=np.full((2, 2), 60),
        distance_mi=np.full((2, 2), 30),
        trips=trips.assign(depart=[8, 17] * 5, purpose=["shop", "home"] * 5),
        zones=pd.DataFrame({"zone": [1, 2], "evs": [100, 300], "home_plug": 0}),
        overrides=DRIVERS | {"demand.daily_trips": 300_000},
    )
    stops = evopt.sample_demand(scenario).evs
    assert len(stops) > 3000
    assert (stops.origin == 1).mean() == pytest.approx(100 / 400, abs=0.03)


def test_visitors_and_long_trips_are_served_along_the_road():
    scenario, od, zones = corridor(1, {"plan.days": 4, "evaluation.days": 4, "fleet": None})
    assert model_of(scenario).population.visitors == round(0.6 * od[zones.external].sum())
    plan = evopt.plan(scenario)
    figures = plan.summary["evaluation"]
    assert figures["evs_unserved"] < 0.01 * figures["evs_charging"]
    assert "no visitors" not in said(plan)
    single = evopt.plan(scenario.with_overrides({"demand.model": "trips"})).summary["evaluation"]
    assert single["evs_unserved"] > 0.1 * single["evs_charging"]
    assert "no visitors" in said(evopt.sample_demand(town(DRIVERS)))


def test_a_trip_list_supplies_its_own_days_in_any_order_of_rows():
    rows = [
        (7, 0, 15, 8, "work"),
        (7, 15, 3, 17, "shop"),
        (7, 3, 0, 17, "home"),
        (9, 5, 6, 25, "home"),
        (9, 6, 5, 22, "social"),
    ]
    trips = pd.DataFrame(rows, columns=["person_id", "origin", "destination", "depart", "purpose"])
    trips = trips.assign(
        origin=np.take(IDS, trips.origin), destination=np.take(IDS, trips.destination)
    )
    trips["trip_id"] = range(len(trips))
    for table in (trips, trips[::-1]):
        model = model_of(town(DRIVERS | {"demand.daily_trips": 5000}, trips=table))
        days = model.population.days
        assert (days.home.tolist(), days.activity.tolist()) == ([0, 6], [1, 2, 0, 2, 0])
        day, driver = model.drive(np.random.default_rng(0), every_trip=True)
        assert set(pd.Series(day.evs.origin).groupby(driver).agg(tuple)) == {(0, 15, 3), (6, 5)}
        assert model.population.residents == 0.06 * 2000
    by_origin = trips.drop(columns="purpose").assign(origin_type=["home", "work", "x", "x", "home"])
    assert model_of(town(DRIVERS, trips=by_origin)).population.days.activity.tolist() == [
        1,
        2,
        0,
        2,
        0,
    ]


def test_activitysims_people_are_followed(data_dir):
    folder = data_dir / "mtc-chains"
    trips = pd.read_parquet(folder / "final_trips.parquet").reset_index()
    trips = trips[trips.trip_mode == "DRIVEALONEFREE"]
    miles = np.full((25, 25), 9.0)
    scenario = evopt.Scenario.from_tables(
        time_min=miles, distance_mi=miles, trips=trips, overrides=DRIVERS
    )
    days = model_of(scenario).population.days
    assert np.diff(days.start).tolist() == trips.groupby("person_id").size().tolist()
    assert np.sum(days.activity == 0) == np.sum(trips.purpose == "home")


@pytest.mark.parametrize(
    ("name", "power_kw", "columns", "per_kwh"),
    [
        ("dundee.csv.gz", 50, ["start", "minutes", "kwh"], 1),
        ("epfl.csv", 150, ["Arrival", "Stay (min)", "Energy (Wh)"], 1000),
    ],
)
@pytest.mark.parametrize("city", ["chicago_toml", "lima_toml"])
def test_a_real_log_is_matched(request, data_dir, city, name, power_kw, columns, per_kwh):
    path = data_dir / "sessions" / name
    settings = DRIVERS | {"drivers.sessions": path, "charger.power_kw": power_kw}
    settings["evaluation.days"] = 2 if city == "chicago_toml" else 20
    plan = evopt.plan(evopt.Scenario.from_toml(request.getfixturevalue(city), settings))
    start, minutes, energy = (pd.read_csv(path)[column] for column in columns)
    sessions = plan.summary["evaluation"]["sessions"]
    assert sessions["mean_kwh"] == pytest.approx(energy.mean() / per_kwh, rel=0.05)
    assert sessions["mean_min"] == pytest.approx(minutes.mean(), rel=0.05)
    assert plan.summary["calibration"]["hours_distance"] < 0.04
    ours = plan.profile.groupby("interval").eval_arrivals.sum().to_numpy()
    theirs = pd.to_datetime(start).dt.hour.value_counts(normalize=True).sort_index()
    distance = np.abs(ours / ours.sum() - theirs).sum() / 2
    assert plan.summary["calibration"]["hours_distance"] == pytest.approx(distance)
    assert plan.summary["warnings"] == []


def log_of(kwh, minutes, **columns):
    """Sessions with a peak in the morning and another late at night."""
    rng = np.random.default_rng(0)
    hour = rng.normal(rng.choice([8, 23], 3000), 1.5) % 24
    start = pd.Timestamp("2025-03-03") + pd.to_timedelta(hour, "h").round("s")
    return pd.DataFrame({"start": start, "minutes": minutes, "kwh": kwh, **columns})


def test_a_fit_is_reported_and_its_written_scenario_repeats_it(tmp_path):
    log = log_of(20, 30)
    plan = evopt.plan(
        town(QUICK | {"drivers.sessions": log.assign(power_kw=150), "drivers.registered": 20_000})
    )
    fit, evs = plan.summary["calibration"], plan.evs
    assert (fit["log_sessions"], fit["log_mean_kwh"], fit["log_mean_min"]) == (3000, 20, 30)
    assert [evs.energy_kwh.mean(), evs.charge_min.mean()] == pytest.approx([20, 30], rel=0.07)
    assert (
        hours_distance(count_by_hour(evs.arrive_h.dropna()), count_by_hour(log.start.dt.hour)) < 0.1
    )
    plan.write(tmp_path)
    page = visible_text((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert {"drivers.target.mean", "charger.overhead_min"} < fit["fitted"].keys()
    for key, value in fit["fitted"].items():
        assert f"{key} = {value:g}" in said(plan)
        assert f"{key} = {value:g}" in page
    again = evopt.plan(evopt.Scenario.from_toml(tmp_path / "scenario.toml"))
    pd.testing.assert_frame_equal(again.evs, plan.evs)

    # The fitted values are settings like any other.
    copied = evopt.plan(town(QUICK | fit["fitted"] | {"drivers.registered": 20_000})).evs
    assert copied.charge_min.mean() == pytest.approx(evs.charge_min.mean())


def test_a_fit_allows_for_a_stated_time_factor():
    settings = {"drivers.sessions": log_of(20, 40), "charger.time_factor": 1.5}
    scenario = town(DRIVERS | settings | {"drivers.registered": 20_000})
    plan = evopt.evaluate(scenario, pd.DataFrame({"zone": IDS, "chargers": 9}))
    assert plan.summary["evaluation"]["sessions"]["mean_min"] == pytest.approx(40, rel=0.03)


def test_a_log_shapes_the_stops_of_the_earlier_years_too():
    settings = DRIVERS | {"drivers.sessions": log_of(14, 25)}
    years = [{"year": 2030, "registered": 3000}, {"year": 2035, "registered": 9000}]
    proposal = pd.DataFrame({"zone": IDS[5::5], "chargers": 2})
    first = evopt.evaluate(town(settings | {"years": years}), proposal).years.iloc[0]
    alone = evopt.evaluate(town(settings | {"drivers.registered": 3000}), proposal)
    fresh = alone.summary["evaluation"]
    assert fresh["sessions"]["mean_kwh"] == pytest.approx(14, rel=0.1)
    assert [
        first.eval_evs_charging,
        first.eval_mean_wait_min,
        first.eval_cost_total,
    ] == pytest.approx(
        [fresh["evs_charging"], fresh["mean_wait_min"], fresh["daily_cost"]["total"]]
    )


def test_a_log_that_cannot_be_matched_gives_both_figures():
    plan = evopt.plan(town(QUICK | {"drivers.sessions": log_of(90, 12)}))
    ours, (warning,) = plan.summary["evaluation"]["sessions"], plan.summary["warnings"]
    assert f"{ours['mean_kwh']:.1f} kWh against its 90.0" in warning
    assert f"{ours['mean_min']:.1f} minutes against its 12.0" in warning


@pytest.mark.parametrize(
    ("kwh", "minutes", "power_kw"), [(35, 20, 350), (45, 38, 150), (14, 25, 50)]
)
def test_logs_of_other_cars_and_chargers_are_matched(kwh, minutes, power_kw):
    settings = {"drivers.sessions": log_of(kwh, minutes), "charger.power_kw": power_kw}
    settings |= {"costs.station": 1e5, "costs.charger": 1e5, "drivers.registered": 20_000}
    summary = evopt.plan(town(QUICK | settings)).summary
    ours = summary["evaluation"]["sessions"]
    assert [ours["mean_kwh"], ours["mean_min"]] == pytest.approx([kwh, minutes], rel=0.08)
    assert summary["warnings"] == []


@pytest.mark.parametrize("rows", [50, 200])
def test_a_short_log_is_not_missed_by_chance(rows):
    hours = np.random.default_rng(rows).choice(
        24, rows, p=np.divide(EV_WATTS_BY_HOUR, sum(EV_WATTS_BY_HOUR))
    )
    log = pd.DataFrame({"start": hours + 0.5, "minutes": 32, "kwh": 30})
    assert evopt.plan(town(QUICK | {"drivers.sessions": log})).summary["warnings"] == []


def test_a_log_that_gives_no_power_does_not_cancel_what_faster_chargers_save():
    scenario = town(QUICK | {"drivers.sessions": log_of(22, 40), "charger.power_kw": 50})
    slow, fast = evopt.sweep(scenario, {"charger.power_kw": [50, 150]})[
        "evaluation.sessions.mean_min"
    ]
    assert fast < slow - 7
    at_150 = evopt.check(scenario.with_overrides({"charger.power_kw": 150}))
    assert "drivers.sessions_kw" in at_150.warnings[0]


def test_what_the_model_leaves_out_or_overrides_is_said():
    def told(settings=None, **tables):
        result = evopt.check(town(DRIVERS | (settings or {}), **tables))
        return " ".join(result.warnings), " ".join(result.assumptions)

    assert told()[0] == ""
    assert "time_factor = 1.3" in told({"charger.time_factor": 1.3})[0]
    assert "max_soc = 0.8" in told({"vehicle.max_soc": 0.8})[0]
    ends = ["shop", "home"] * 5 + ["shop", "hotel"] * 95
    diaries = pd.DataFrame(
        {"day": np.arange(200) // 2, "depart_h": [8, 17] * 100, "destination": ends}
    )
    diaries["origin"] = ["home", "shop"] * 100
    assert "the 5 of 100 weekdays" in told({"drivers.diaries": diaries})[0]
    trips = pd.DataFrame({"origin": IDS, "destination": IDS[::-1], "depart_h": 3})
    assert "not its times" in told(trips=trips)[1]
    no_way_back = np.where(np.arange(16)[:, None] == 0, np.inf, TIME_MIN)
    od = OD * (np.arange(16)[:, None] > 0)
    assert (
        f"{od[:, 0].sum() / od.sum():.1%} of the trips have no path back"
        in told(time_min=no_way_back, od=od)[0]
    )


def test_a_stated_setting_is_not_fitted():
    stated = {"drivers.shift_h": {"mean": 0, "sd": 1}, "charger.overhead_min": 3}
    plan = evopt.plan(town(QUICK | stated | {"drivers.sessions": log_of(25, 22)}))
    assert list(plan.summary["calibration"]["fitted"]) == ["drivers.target.mean", "drivers.peak_kw"]
    assert "in other hours" in plan.summary["warnings"][0]


def test_a_log_is_fitted_at_its_own_power_in_every_run_of_a_sweep():
    scenario = town(QUICK | {"drivers.sessions": log_of(20, 35, power_kw=50)})
    table = evopt.sweep(scenario, {"charger.power_kw": [50, 150]})
    assert table["calibration.fitted.charger.overhead_min"].nunique() == 1
    slow, fast = table["evaluation.sessions.mean_min"]
    assert slow == pytest.approx(35, rel=0.05)
    assert fast == evopt.plan(scenario).summary["evaluation"]["sessions"]["mean_min"] < 28


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (log_of(20, 30)[:10], "too few"),
        (log_of(20, 1800), "not fast charging"),
        (log_of(20, 30).assign(start="2025-03-03"), "column start"),
        (log_of(20, 30).drop(columns="kwh"), "drivers.columns"),
    ],
)
def test_a_bad_log_is_refused_in_words(log, message):
    (problem,) = evopt.check(town(DRIVERS | {"drivers.sessions": log})).problems
    assert message in problem


@pytest.mark.parametrize("model", ["decomposed", "integrated", "enumeration"])
def test_every_method_plans_for_drivers_alike_on_any_threads(model):
    settings = DRIVERS | {"plan.model": model, "charger.max_per_station": 4}
    scenario = town(settings, sites=pd.DataFrame({"zone": IDS[5:11:2]}))
    plan = evopt.plan(scenario, jobs=1)
    assert_same_plan(plan, evopt.plan(scenario, jobs=3))
    assert set(plan.evs.vehicle) == {"slow", "typical", "fast"}
    listed = evopt.evaluate(scenario.with_overrides({"demand.evs": plan.evs}), plan.stations)
    assert listed.summary["evs_charging"] == len(plan.evs)
    assert listed.summary["sessions"]["fast_share"] is None
    if model == "integrated":
        assert listed.summary["daily_cost"] == pytest.approx(plan.summary["daily_cost"])


def test_a_stop_takes_the_overhead_and_the_taper():
    # From 10% to 70% of 70 kWh: 21 kWh at 100 kW, then 21 kWh while power falls evenly to 60 kW.
    evs = pd.DataFrame(
        {"origin": [1], "destination": 1, "depart_h": 9, "initial_soc": 0.2, "desired_soc": 0.6}
    )
    settings = DRIVERS | {"vehicle.max_power_kw": 100}
    scenario = evopt.Scenario.from_tables(
        time_min=[[30]], distance_mi=[[17.15]], evs=evs, overrides=settings
    )
    stop = evopt.plan(scenario).evs.iloc[0]
    assert (stop.arrive_soc, stop.leave_soc) == pytest.approx((0.1, 0.7))
    assert stop.charge_min == pytest.approx(5 + 60 * (0.21 + 21 / 40 * np.log(100 / 60)), abs=1e-3)


def test_the_defaults_follow_the_model_even_through_a_written_scenario(tmp_path):
    def defaults(each):
        return (
            each.charger.time_factor,
            each.charger.overhead_min,
            each.vehicle.max_soc,
            each.plan.days,
        )

    evopt.plan(town(QUICK | {"plan.days": None})).write(tmp_path, report=False)
    written = evopt.Scenario.from_toml(tmp_path / "scenario.toml")
    assert defaults(written) == (1, 5, 1, None)
    assert defaults(written.with_overrides({"demand.model": None})) == (1.3, 0, 0.8, 8)
    assert defaults(written.with_overrides({"charger.time_factor": 1.1})) == (1.1, 5, 1, None)


@pytest.mark.parametrize(("registered", "days"), [(2000, (100, 100)), (30_000, (30, 70))])
def test_the_number_of_days_follows_the_stops(registered, days):
    scenario = town(DRIVERS | {"plan.days": None, "drivers.registered": registered})
    summary = evopt.plan(scenario).summary
    assert days[0] <= summary["objective"]["days"] <= days[1]
    assert summary["objective"]["days"] == min(100, -(-80_000 // summary["evs_charging"]))


def test_buying_more_than_is_driven_is_warned_of():
    frugal = evopt.plan(town({"vehicle.miles_per_kwh": 50, "plan.model": "decomposed"}))
    assert frugal.summary["evaluation"]["sessions"]["fast_share"] > 1
    assert "all their trips use only" in said(frugal)
    assert "use only" not in said(evopt.plan(town(QUICK | {"vehicle.miles_per_kwh": 50})))


def test_the_other_models_settings_are_warned_of():
    assert "[drivers] have no effect" in evopt.check(town({"drivers.work_plug": 0})).warnings[0]
    assert "[soc] have no effect" in evopt.check(town(DRIVERS | {"soc.work.sd": 0})).warnings[0]


def test_the_report_says_what_was_calibrated_and_left_out(tmp_path):
    for settings, phrases in (
        (QUICK, ["Calibrated, not validated", "ride-hailing"]),
        ({}, ["where real ones at a 172 kW station took 32.2 kWh in 32.9"]),
    ):
        plan = evopt.plan(town(settings))
        plan.write(tmp_path)
        page = visible_text((tmp_path / "report.html").read_text(encoding="utf-8"))
        minutes = plan.summary["evaluation"]["sessions"]["mean_min"]
        for phrase in (*phrases, f"Time at the charger (min) {minutes:.1f} 32.9"):
            assert phrase in page


def test_init_writes_drivers_and_finds_a_log(tmp_path):
    write_town(tmp_path).unlink()
    log_of(20, 30).to_csv(tmp_path / "log.csv", index=False)
    scenario = evopt.Scenario.from_toml(write_scenario(tmp_path))
    assert (scenario.demand.model, scenario.drivers.sessions.name) == ("drivers", "log.csv")

import numpy as np
import pandas as pd
import pytest

import evopt
from tests.town import IDS, town

TARIFF = {"energy_per_kwh": 0.12, "demand_per_kw_month": 15, "price_per_kwh": 0.45}


def test_a_bill_worked_by_hand():
    """Three EVs buy 35 kWh each at 50 kW. Two overlap, from 8:30 to 8:42."""
    evs = pd.DataFrame({"origin": 1, "destination": 1, "depart_h": [7.9, 8.4, 15.9]})
    scenario = evopt.Scenario.from_tables(
        time_min=[[6]],
        distance_mi=[[2.45]],
        evs=evs.assign(initial_soc=0.2, desired_soc=0.2 + 33 / 70),
        overrides={
            "charger": {"power_kw": 50, "time_factor": 1},
            "costs": {"upkeep": 1500, "discount_rate": 0.05},
            "tariff": TARIFF,
        },
    )
    plan = evopt.evaluate(scenario, pd.DataFrame({"zone": [1], "chargers": 2}))
    bill = {
        "site": 1,
        "sold_kwh": 38_325,  # 105 kWh on 365 days
        "revenue": 17_246.25,
        "energy_cost": 5_110,  # 42,583.3 kWh at the meter
        "billed_kw": 100,  # 22.5 kWh from 8:30 to 8:45, over 0.9
        "demand_charge": 18_000,
        "upkeep": 3_000,
        "capital_charge": 27_964.83,  # 215,937 over ten years at 5%, which is 12.950457% a year
        "net": -36_828.58,
        "break_even_per_kwh": 1.410954,
    }
    assert plan.ledger.to_dict("records") == [pytest.approx(bill, rel=1e-6)]
    assert plan.summary["ledger"]["subsidy"] == pytest.approx(36_828.58)


def test_the_demand_charge_is_the_mean_of_whole_months():
    proposal = pd.DataFrame({"site": [IDS[5]], "chargers": [30]})

    def ledger(days):
        plan = evopt.evaluate(town({"tariff": TARIFF, "evaluation.days": days}), proposal)
        return plan.ledger.billed_kw[0], "A month's may be higher" in str(plan.summary)

    (day, short), (month, enough), (longer, _), (two, _) = map(ledger, (1, 30, 59, 60))
    assert day < month == longer != two
    assert two == pytest.approx(month, rel=0.2)
    assert (short, enough) == (True, False)


def test_a_station_that_sells_nothing_has_no_break_even_price():
    scenario = town({"tariff": TARIFF, "demand.ev_share": 0})
    plan = evopt.evaluate(scenario, pd.DataFrame({"site": [IDS[0]], "chargers": [1]}))
    assert np.isnan(plan.ledger.break_even_per_kwh[0])
    assert plan.summary["ledger"]["break_even_per_kwh"] is None


def test_a_tariff_has_no_defaults_and_changes_no_plan():
    with pytest.raises(evopt.InputError, match=r"tariff\.demand_per_kw_month is missing"):
        town({"tariff": {"energy_per_kwh": 0.1, "price_per_kwh": 0.4}})
    plan, plain = evopt.plan(town({"tariff": TARIFF})), evopt.plan(town())
    pd.testing.assert_frame_equal(plan.stations, plain.stations)
    assert plain.ledger is None


@pytest.mark.parametrize("name", ["energy_per_kwh", "price_per_kwh"])
def test_a_rate_in_cents_gets_a_warning_but_not_one_in_yen(name):
    in_cents = {"tariff": TARIFF | {name: 12}}
    (warning,) = evopt.check(town(in_cents)).warnings
    assert f"tariff.{name} = 12 is very high" in warning
    assert not evopt.check(town(in_cents | {"costs.value_of_time": 2400})).warnings

import json
import re

import numpy as np

from evopt.report.sweep import render
from tests import made_up
from tests.report.reading import visible_text


def charts_in(page):
    return json.loads(re.search(r'id="chart-data">(.*?)</script>', page)[1])["charts"]


def test_the_table_has_the_mean_and_range_of_the_runs_that_finished():
    page = render(*made_up.sweep({"charger.power_kw": [50, 150]}, failing=[5]))
    text = visible_text(page).replace("\N{EN DASH}", "-")
    assert "50 3 6 43 1.08 3.28 2.00 1.00-3.00" in text
    assert "150 2 6 43 1.08 3.28 4.50 4.00-5.00" in text
    assert f"No price for {made_up.MARKUP}. Charger power: 150 kW; Seed 2" in text
    assert "First. (5 runs)" in text


def test_an_unset_budget_comes_after_the_numbers_with_a_line_for_each_other_value():
    vary = {"plan.budget": [None, 2e7, 5e6], "plan.model": ["a", "b"]}
    chart = charts_in(render(*made_up.sweep(vary, seeds=1)))["capital-0"]
    assert chart["layout"]["xaxis"]["ticktext"] == ["5 million", "20 million", "not set"]
    assert [line["y"] for line in chart["data"]] == [[5, 3, 1], [6, 4, 2]]


def test_the_map_shows_how_often_each_site_is_chosen():
    page = render(*made_up.sweep({}, seeds=4))
    shares = charts_in(page)["frequency"]["data"][-1]["marker"]["color"]
    assert sorted(shares) == [25] * 4 + [50] * 2 + [100] * 3


def test_simulated_waits_are_not_mixed_with_formula_waits():
    table, *rest = made_up.sweep({"evaluation.days": [0, 20]}, seeds=1)
    table.loc[0, ["evaluation.daily_cost.total", "evaluation.mean_min.queue"]] = np.nan
    page = render(table, *rest)
    assert charts_in(page)["wait-0"]["data"][0]["y"] == [7.7, 7.7]
    assert "waits from the two-stage queue formulas" in visible_text(page)


def test_values_of_any_kind_and_no_coordinates():
    vary = {"demand.hours": [[7, 8], None], "network.through_zones": [True, False]}
    table, varied, choices, *_ = made_up.sweep(vary)
    text = visible_text(render(table, [*varied, "seed"], choices.assign(x=np.nan), None, []))
    assert "4 variants compared over 3 seeds" in text
    assert "[7, 8] false 3" in text
    assert "There is no map" in text


def test_a_sweep_in_which_every_run_failed():
    table, varied, choices, *_ = made_up.sweep({"plan.budget": [1, 2]}, seeds=1, failing=[0, 1])
    text = visible_text(render(table, varied, choices, None, []))
    assert "No run finished" in text
    assert text.count("No price for") == 1
    assert "Budget: $1; Seed 0 Budget: $2; Seed 0" in text


def test_a_variant_that_never_finished_does_not_break_a_line():
    page = render(*made_up.sweep({"charger.power_kw": [50, 75, 150]}, seeds=1, failing=[1]))
    assert charts_in(page)["capital-0"]["data"][0]["x"] == [50, 150]

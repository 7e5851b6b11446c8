"""The reports in headless Chromium. `open_report` checks for errors and requests in every test."""

import pytest

import evopt
from evopt.report import sweep
from evopt.report.page import render
from tests import made_up
from tests.report.reading import visible_text

FITS = "document.documentElement.scrollWidth <= innerWidth"


@pytest.fixture(scope="module")
def html():
    return render(made_up.results(12, existing=2), made_up.scenario())


def column(page, number):
    return page.locator(f".sortable tbody td:nth-child({number})").all_inner_texts()


def planned(page):
    return page.locator("#chart-sizing .annotation-text").text_content()


def point_at(page, marker):
    box = marker.bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*spot)
    return spot


def test_sorting_and_choosing_a_station(open_report, html):
    page = open_report(html)
    for order in (False, True):
        page.get_by_role("button", name="New capital").click()
        capital = [float(text.replace(",", "")) for text in column(page, 6)]
        assert capital == sorted(capital, reverse=order)
    page.get_by_role("button", name="Zone").click()
    assert column(page, 2) == [str(zone) for zone in range(1, 13)]

    assert planned(page) == "This plan: 12"
    page.get_by_role("link", name="Site 2", exact=True).click()
    assert planned(page) == "This plan: 7"
    page.select_option("#chooser", label="Site 4")
    assert planned(page) == "This plan: 6"
    assert page.inner_text("#chosen").startswith("6 chargers")
    assert page.inner_text("tr.chosen a") == "Site 4"


def test_markup_in_a_name_stays_text_and_the_map_chooses_its_station(open_report, html):
    page = open_report(html)
    label = f"{made_up.MARKUP} (1)"
    assert label in column(page, 1)
    # Site 1 is the only station that exists and does not grow, and that kind is drawn last.
    spot = point_at(page, page.locator("#chart-map .scatterlayer .point").last)
    assert page.locator("#chart-map .hovertext").text_content().startswith(label)
    page.mouse.click(*spot)
    assert page.locator("#chooser option:checked").text_content() == label
    assert page.evaluate("[window.hacked, document.images.length]") == [None, 0]


def test_it_fits_a_laptop_a_phone_and_paper(open_report, html):
    page = open_report(html)
    assert page.evaluate("document.querySelector('.answer').getBoundingClientRect().bottom") < 768
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => document.getElementById('chart-load').layout.width < 360")
    assert page.evaluate(FITS)
    page.evaluate(
        "addEventListener('beforeprint', () => {"
        "window.printed = document.getElementById('chart-waits').layout.width })"
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("window.printed") == 690


def test_a_plan_without_coordinates_says_why_it_has_no_map(open_report):
    page = open_report(render(made_up.results(xy=False), made_up.scenario()))
    assert page.locator(".chart.map").count() == 0
    assert "no coordinates" in page.inner_text("#no-map")


@pytest.mark.parametrize("xy", [True, False])
def test_an_empty_plan(open_report, xy):
    page = open_report(render(made_up.results(0, xy=xy), made_up.scenario()))
    assert page.inner_text("h1") == "No EV needs a public charge"
    assert page.locator(".chart").count() == xy


def test_a_comparison(open_report):
    vary = {"plan.budget": [2e7, None, 5e6], "demand.weight": [made_up.MARKUP, "plain"]}
    page = open_report(sweep.render(*made_up.sweep(vary, failing=[0])), width=360)
    assert page.evaluate(FITS)
    page.get_by_role("button", name="Budget").click()
    assert column(page, 1)[::2] == ["5,000,000", "20,000,000", "not set"]
    seeds = page.locator("#chart-seed-cost .point")
    assert seeds.count() == 2
    page.select_option("#chooser", index=1)
    assert seeds.count() == 3
    assert page.evaluate("[window.hacked, document.images.length]") == [None, 0]


@pytest.mark.parametrize("case", ["chicago_toml", "lima_toml"])
def test_a_real_city(open_report, request, case):
    scenario = evopt.Scenario.from_toml(request.getfixturevalue(case), {"evaluation.days": 2})
    plan = evopt.plan(scenario)
    html = render(plan._results, scenario)
    assert len(html.encode()) < 8e6
    assert f"Build {plan.summary['stations']} stations" in visible_text(html)
    page = open_report(html)
    page.get_by_role("button", name="Chargers").click()
    assert list(map(int, column(page, 3))) == sorted(plan.stations["chargers"])
    page.locator("#station-table tbody tr").first.click()
    assert planned(page) == f"This plan: {plan.stations['chargers'].min()}"

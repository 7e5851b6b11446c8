"""report.html, and the summaries that a notebook shows."""

from typing import Any

from evopt.data.results import ComparisonResults, Results
from evopt.data.sessions import EPFL
from evopt.report import changes
from evopt.report.basemap import placed
from evopt.report.figures import plan_charts
from evopt.report.programme import programme_context
from evopt.report.rendering import fill, fill_page
from evopt.report.settings import describe
from evopt.report.shown import cost_parts, headline, shown_figures, waits
from evopt.report.station_charts import MOST_WAIT_ROWS, station_charts
from evopt.scenario import Scenario
from evopt.scenario.cautions import open_guesses, part_of_day, prices_in_dollars

_UNSERVED_REASONS = {
    "no site in reach": "It cannot get to any candidate site on the charge it has.",
    "one charge is not enough": "It can get to a site, but from none to its destination.",
    "no open station": "A candidate site would serve it, but has no station in this plan.",
}


def render(results: Results, scenario: Scenario) -> str:
    """One HTML file that needs no other, and no network."""
    context = _context(results)
    shown, zones = context["shown"], results.zones
    only_option = set(results.summary["only_option_stations"] or ())
    hours = results.summary["inputs"]["hours"]
    stations = list(shown.stations.itertuples())
    return fill_page(
        "plan.html",
        plan_charts(results, shown),
        list(station_charts(results, shown)) if len(results.profile) else [],
        stations=stations,
        unplaced=len(stations) - len(placed(results.stations)),
        only_option=[station.label for station in stations if station.site in only_option],
        unserved_zones=zones[zones["unserved"] > 0]
        .sort_values("unserved", ascending=False, kind="stable")
        .to_dict("records"),
        part_of_day=hours and part_of_day(scenario, hours),
        is_estimated=scenario.demand.from_zones,
        in_dollars=prices_in_dollars(scenario),
        guesses=[key for key, _ in open_guesses(scenario)],
        settings=describe(scenario, results.summary),
        reasons=_UNSERVED_REASONS,
        cost_parts=cost_parts(shown),
        most_wait_rows=MOST_WAIT_ROWS,
        waits=waits,
        epfl=EPFL,
        **programme_context(results, scenario),
        **context,
    )


def summary_html(results: Results) -> str:
    """A fragment with no script, and no style that could reach the notebook around it."""
    return fill("summary.html", **_context(results))


def comparison_html(results: ComparisonResults) -> str:
    """The same for a comparison."""
    summary = results.summary
    return fill(
        "changes.html",
        summary=summary,
        headline=changes.verdict(summary),
        generated=summary["generated"],
        rows=changes.rows(results),
    )


def _context(results: Results) -> dict[str, Any]:
    shown = shown_figures(results)
    return {
        "summary": results.summary,
        "shown": shown,
        "totals": shown.totals,
        "served": shown.totals["evs_charging"] - shown.totals["evs_unserved"],
        "headline": headline(results.summary),
        "generated": results.summary["generated"],
    }

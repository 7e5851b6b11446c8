"""The report of a sweep."""

from typing import TYPE_CHECKING

from evopt._words import counted
from evopt.data.results import MapLayers
from evopt.report import words
from evopt.report.rendering import fill_page
from evopt.report.seed_charts import MOST_SITES, run_groups
from evopt.report.shown import waits
from evopt.report.trend_charts import trends
from evopt.report.variants import SweepRuns, key_name

if TYPE_CHECKING:
    from pandas import DataFrame


def render(
    table: "DataFrame",
    varied: list[str],
    choices: "DataFrame",
    base: MapLayers | None,
    assumptions: list[str],
) -> str:
    """`table` is sweep.csv. `choices` has each run's stations, and `base` the map's background."""
    sweep = SweepRuns(table, varied)
    sections, groups = trends(sweep), run_groups(sweep, choices, base)
    costs = [sweep.spread(sweep.measures["cost"], variant)[0] for variant in sweep.variants]
    return fill_page(
        "sweep.html",
        {name: chart for section in sections for name, chart in section.charts.items()},
        [group.charts for group in groups],
        headline=_headline(sweep),
        generated=True in sweep.distinct("generated"),
        sweep=sweep,
        key_name=key_name,
        basis=_basis(sweep),
        by_cost=sorted((cost, n) for n, cost in enumerate(costs) if words.known(cost)),
        trends=sections,
        groups=groups,
        most_sites=MOST_SITES,
        failures=_failures(sweep),
        warnings=_warnings(sweep),
        assumptions=assumptions,
    )


def _headline(sweep: SweepRuns) -> str:
    if not sweep.finished:
        return "No run finished"
    seeds = counted(len({run["seed"] for run in sweep.runs}), "seed")
    if len(sweep.variants) == 1:
        return f"One scenario over {seeds}"
    return f"{len(sweep.variants)} variants compared over {seeds}"


def _basis(sweep: SweepRuns) -> str:
    if not sweep.evaluated:
        sources = sorted(waits(s) for s in sweep.distinct("wait_source") if isinstance(s, str))
        how = f", with waits {' or '.join(sources)}" if sources else ""
        return (
            f"Not every run was evaluated on fresh days, so daily figures are for each run's "
            f"planning day{how}. Real waits may be longer."
        )
    if False in sweep.distinct("evaluation.fresh_days"):
        return "Daily figures replay your list of EVs, which is no fresh day. Waits are simulated."
    return "Daily figures are means over each run's fresh days, and waits are simulated."


def _failures(sweep: SweepRuns) -> dict[str, list[str]]:
    """Each message once, with the runs that it stopped."""
    runs_of: dict[str, list[str]] = {}
    for row, run in enumerate(sweep.runs):
        if run["status"] != "ok":
            runs_of.setdefault(run["error"], []).append(sweep.run_label(row))
    return runs_of


def _warnings(sweep: SweepRuns) -> dict[str, list[int]]:
    """Each warning once, with the runs that gave it."""
    rows_of: dict[str, list[int]] = {}
    for row, run in enumerate(sweep.runs):
        if isinstance(run.get("warnings"), str):
            for text in run["warnings"].splitlines():
                rows_of.setdefault(text, []).append(row)
    return rows_of

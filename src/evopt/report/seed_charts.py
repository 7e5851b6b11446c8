"""How much a plan owes to chance: results by seed, and how often each site is chosen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from evopt._words import counted
from evopt.data.results import MapLayers
from evopt.report import words
from evopt.report.basemap import Basemap, placed
from evopt.report.drawing import NAVY, Spec, chart, hover, named_axis, numbers, value_axis
from evopt.report.maps import sized
from evopt.report.variants import Measure, SweepRuns, seed_label

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_SITES = 20
_BY_SEED = ("cost", "stations", "chargers")


@dataclass(frozen=True)
class RunGroup:
    """The section of a sweep's report that shows how far some runs agree on their plans."""

    label: str
    note: str
    charts: dict[str, Spec]


def run_groups(sweep: SweepRuns, choices: "DataFrame", base: MapLayers | None) -> list[RunGroup]:
    """Each variant that ran with several seeds; or with one seed, all the runs together."""
    groups = {v.label() or "All seeds": v.rows for v in sweep.variants if len(v.rows) > 1}
    by_seed = bool(groups)
    if not groups and len(sweep.finished) > 1:
        groups = {"All runs": sweep.finished}
    ground = Basemap(base, placed(choices)) if len(placed(choices)) else None
    names = dict(zip(base.candidates["site"], base.candidates["name"], strict=True)) if base else {}
    faint = ground.candidates() if ground else []
    crowd, largest = (len(set(choices["site"])), choices["chargers"].max())

    found = []
    for label, rows in groups.items():
        sites = _sites(choices[choices["run"].isin(rows)], len(rows), names)
        charts = {}
        if by_seed:
            charts = {f"seed-{m}": _by_seed(sweep, sweep.measures[m], rows) for m in _BY_SEED}
        if len(choices):
            charts["sites"] = _site_chart(sites.head(MOST_SITES))
        if ground:
            charts["frequency"] = ground.draw([*faint, _markers(ground, sites, crowd, largest)])
        always, often = (sites["runs"] == len(rows)).sum(), (sites["share"] >= 0.5).sum()
        note = (
            f"Of {counted(len(sites), 'site')} chosen in {len(rows)} runs, {often:,} are in at "
            f"least half of them, and {always:,} in all."
        )
        found.append(RunGroup(label, note, charts))
    return found


def _sites(choices: "DataFrame", runs: int, names: dict[Any, str]) -> "DataFrame":
    """A row for each site, the most often chosen first."""
    sites = choices.groupby("site", sort=False).agg(
        runs=("run", "nunique"),
        chargers=("chargers", "mean"),
        fewest=("chargers", "min"),
        most=("chargers", "max"),
        x=("x", "first"),
        y=("y", "first"),
    )
    sites["share"] = sites["runs"] / runs
    sites["label"] = [words.place(site, names.get(site)) for site in sites.index]
    sites["details"] = [
        hover(label, f"Chosen in {chosen} of {runs} runs", f"Mean chargers {words.about(mean)}")
        for label, chosen, mean in zip(
            sites["label"], sites["runs"], sites["chargers"], strict=True
        )
    ]
    return sites.sort_values(["runs", "chargers"], ascending=False, kind="stable")


def _by_seed(sweep: SweepRuns, measure: Measure, rows: list[int]) -> Spec:
    seeds = [seed_label(sweep.runs[row]) for row in rows]
    values = sweep.values(measure.column, rows)
    dots = {
        "type": "scatter",
        "mode": "markers",
        "y": numbers(values),
        "marker": {"color": NAVY, "size": 9},
        "hoverinfo": "text",
        "hovertext": [
            hover(f"Seed {seed}", measure.show(value))
            for seed, value in zip(seeds, values, strict=True)
        ],
    }
    every = len(seeds) // 13 + 1
    x = named_axis("Seed", [s if n % every == 0 else "" for n, s in enumerate(seeds)], tickangle=0)
    x |= {"showline": True, "range": [-0.5, len(seeds) - 0.5]}
    # A tenth either side at the least, so that a small difference does not look like a large one.
    low, high = np.nan_to_num(values).min(), np.nan_to_num(values).max()
    margin = max(0.1 * high, 2.5)
    span = numbers([max(low - margin, 0), high + margin])
    return chart([dots], x, value_axis(f"{measure.title} ({words.unit(measure.unit)})", range=span))


def _site_chart(sites: "DataFrame") -> Spec:
    dots = {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(sites["chargers"]),
        "y": list(range(len(sites))),
        "marker": {"color": NAVY, "size": 8},
        "error_x": {
            "array": numbers(sites["most"] - sites["chargers"]),
            "arrayminus": numbers(sites["chargers"] - sites["fewest"]),
            **{"color": NAVY, "thickness": 1, "width": 3},
        },
        "hoverinfo": "text",
        "hovertext": sites["details"].tolist(),
    }
    labels = [
        f"{words.percent(share)} · {label}"
        for share, label in zip(sites["share"], sites["label"], strict=True)
    ]
    y = named_axis("", labels, autorange="reversed")
    return chart([dots], value_axis("Chargers, where chosen (number)"), y)


def _markers(ground: Basemap, sites: "DataFrame", crowd: int, largest: float) -> Spec:
    sites = placed(sites).sort_values("chargers", ascending=False, kind="stable")
    marker = sized(sites["chargers"], crowd, largest) | {
        "color": numbers(100 * sites["share"], 1),
        "colorscale": [[0, "#fbe3a9"], [0.5, "#56a9dd"], [1, "#0d3357"]],
        "line": {"color": "#5b6773", "width": 0.5},
        **{"cmin": 0, "cmax": 100},
        "colorbar": {
            "title": {
                "text": "Runs that choose the site (%)",
                "side": "right",
                "font": {"size": 12},
            },
            **{"thickness": 10, "outlinewidth": 0, "len": 0.6},
        },
    }
    details = sites["details"].tolist()
    return ground.markers(sites, "Chosen site", marker, hovertext=details, showlegend=False)

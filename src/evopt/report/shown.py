"""Chooses the figures that a reader should be given, and says where they come from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from evopt._words import counted
from evopt.data.results import Results
from evopt.data.summary import EvaluationFigures, Summary, leading_figures
from evopt.report import words

if TYPE_CHECKING:
    from pandas import DataFrame

_COST_PARTS = {
    "stations": "Stations and sites",
    "chargers": "Chargers",
    "upkeep": "Upkeep",
    "charging": "Time charging",
    "detour": "Time on detours",
    "queue": "Time waiting",
    "unserved": "Unserved EVs",
}
_WAITS = {
    "simulated": "simulated",
    "deterministic": "from the deterministic queue formula",
    "mmk": "from the M/M/k queue formula",
    "two-stage": "from the two-stage queue formulas",
}


@dataclass(frozen=True)
class ShownFigures:
    """The figures that a report shows: the evaluation's if any, or else the planning day's."""

    totals: Summary | EvaluationFigures
    # As in Results, with the chosen figures under the plain names, and a `label` for each station.
    # The largest station is first.
    stations: "DataFrame"
    profile: "DataFrame"
    evaluated: bool
    days: str
    waits: str


def shown_figures(results: Results) -> ShownFigures:
    summary, stations, profile = results.summary, results.stations, results.profile
    evaluation = summary["evaluation"]
    if not evaluation:
        days = "one sampled day" if summary["model"] == "given" else "the planning day"
    else:
        fresh = counted(evaluation["days"], "fresh day")
        days = fresh if evaluation["fresh_days"] else "one replay of your list of EVs"
        stations, profile = _evaluated(stations), _evaluated(profile)
    labels = list(map(words.place, stations["site"], stations["name"]))
    stations = stations.assign(label=labels).sort_values(
        ["chargers", "evs"], ascending=False, kind="stable"
    )
    totals = leading_figures(summary)
    return ShownFigures(
        totals, stations, profile, bool(evaluation), days, waits(totals["wait_source"])
    )


def cost_parts(shown: ShownFigures) -> dict[str, str]:
    return {part: name for part, name in _COST_PARTS.items() if part in shown.totals["daily_cost"]}


def waits(source: str) -> str:
    return _WAITS[source]


def headline(summary: Summary) -> str:
    stations = counted(summary["stations"], "station")
    chargers = counted(summary["new_chargers"], "charger")
    capital = words.money(summary["capital"]["total"])
    if not summary["stations"]:
        needing = leading_figures(summary)["evs_charging"]
        return "No station is built" if needing else "No EV needs a public charge"
    if not summary["new_chargers"]:
        return f"Keep the existing {stations}, and build nothing new"
    if summary["existing_stations"]:
        new = counted(summary["new_stations"], "new station")
        where = f"and {new}" if summary["new_stations"] else "at existing stations"
        return f"Add {chargers} {where} for {capital}"
    if summary["model"] == "given":
        return f"The proposal: {stations} with {chargers} for {capital}"
    return f"Build {stations} with {chargers} for {capital}"


def _evaluated(table: "DataFrame") -> "DataFrame":
    fresh = {
        name.removeprefix("eval_"): table[name] for name in table.filter(regex="^eval_").columns
    }
    return table.assign(**fresh)

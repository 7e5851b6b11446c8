"""What each command tells a planner when it is done, as (label, text) rows."""

from pathlib import Path
from typing import TYPE_CHECKING

from evopt._words import counted, listing, money_sign, proven
from evopt.data.results import ComparisonResults
from evopt.data.summary import (
    DayFigures,
    DemandSummary,
    EvaluationFigures,
    SessionFigures,
    Summary,
    TrafficSummary,
    leading_figures,
)
from evopt.scenario import Scenario
from evopt.scenario.cautions import prices_in_dollars

if TYPE_CHECKING:
    from pandas import DataFrame

    from evopt.planning.results.comparison import Comparison
    from evopt.planning.results.plan import Plan

Rows = list[tuple[str, str]]
_MOST_SHOWN = 20
_WAITS = {
    "simulated": "simulated",
    "deterministic": "deterministic formula",
    "mmk": "M/M/k formula",
    "two-stage": "two-stage formulas",
}


def plan(result: "Plan", folder: Path, report: bool) -> Rows:
    summary = result.summary
    capital = summary["capital"]
    build = _stock(summary["new_stations"], summary["new_chargers"])
    if summary["existing_stations"]:
        existing = _stock(summary["existing_stations"], summary["existing_chargers"])
        build += f", beside the existing {existing}"
    figures = leading_figures(summary)
    rows = [
        ("Build", build),
        *_kept(result),
        (
            "Capital",
            f"{_money(capital['total'])} (stations {_money(capital['stations'])}, "
            f"chargers {_money(capital['chargers'])})",
        ),
        *_cost(summary),
        _demand(figures),
        *_sessions(figures["sessions"]),
        ("Unserved", _unserved(figures)),
        ("Peak load", f"{figures['coincident_peak_kw']:,.0f} kW at all stations together"),
    ]
    if forced := summary["only_option_stations"]:
        text = f"built only because some EV can reach no other: {listing(forced, _MOST_SHOWN)}"
        rows.append(("Only option", f"{counted(len(forced), 'station')} {text}"))
    rows += [*_years(result.years), *_targets(summary, result.years is not None), *_ledger(summary)]
    rows += [*_stress(result.stress), *_gap(summary)]
    where = f"{folder} (open {folder / 'report.html'})" if report else str(folder)
    return [*rows, *assumed(summary["assumptions"]), ("Results", where)]


def comparison(result: "Comparison", folder: Path) -> Rows:
    from evopt.report import changes

    summary = result.summary
    rows = changes.rows(ComparisonResults(result.stations, result.zones, summary))
    verdict = ("Verdict", changes.verdict(summary))
    return [verdict, *rows, *assumed(summary["assumptions"]), ("Results", str(folder))]


def prices(scenario: Scenario) -> Rows:
    return [("Prices", caution)] if (caution := prices_in_dollars(scenario)) else []


def demand(summary: DemandSummary, folder: Path) -> Rows:
    return [_demand(summary), *assumed(summary["assumptions"]), ("Results", str(folder))]


def traffic(summary: TrafficSummary, folder: Path) -> Rows:
    rows = [
        (
            "Vehicles",
            f"{summary['vehicles']:,.0f}: {summary['arrived']:,.0f} arrived, "
            f"{summary['stuck']:,.0f} stuck",
        ),
        ("Mean trip", f"{summary['mean_trip_min'] or 0:.1f} min"),
    ]
    if summary["gap"] is not None:
        rows.append(("Relative gap", f"{summary['gap']:.2%}"))
    return [*rows, *assumed(summary["assumptions"]), ("Results", str(folder))]


def sweep(table: "DataFrame", varied: list[str], folder: Path) -> Rows:
    rows = []
    for number, run in enumerate(table.head(_MOST_SHOWN).to_dict("records"), start=1):
        settings = ", ".join(f"{key}={run[key]}" for key in dict.fromkeys([*varied, "seed"]))
        outcome = "failed"
        if run["status"] == "ok":
            stock = _stock(run["stations"], run["chargers"])
            outcome = f"{stock}, {_money(run['capital.total'])}"
        rows.append((f"Run {number}", f"{settings.replace('=nan', ' unset')}: {outcome}"))
    done = f"{(table['status'] == 'ok').sum():,} of {len(table):,} runs succeeded"
    return [*rows, ("Results", f"{done}; see {folder / 'sweep.csv'} and {folder / 'report.html'}")]


def assumed(assumptions: list[str]) -> Rows:
    return [("" if at else "Assumed", f"- {text}") for at, text in enumerate(assumptions)]


def _money(amount: float) -> str:
    return f"{money_sign()}{amount:,.0f}"


def _stock(stations: float, chargers: float) -> str:
    return f"{counted(stations, 'station')} and {counted(chargers, 'charger')}"


def _demand(figures: DayFigures | DemandSummary) -> tuple[str, str]:
    trips = counted(figures["ev_trips"], "EV trip")
    return "Demand", f"{figures['evs_charging']:,.0f} of {trips} a day need a charge"


def _sessions(figures: SessionFigures) -> Rows:
    text = (
        f"{figures['mean_kwh']:.1f} kWh in {figures['mean_min']:.1f} min, from "
        f"{figures['mean_arrive_soc']:.0%} to {figures['mean_leave_soc']:.0%}"
    )
    if figures["fast_share"] is not None:
        text += f"; in all {figures['fast_share']:.0%} of the energy driven"
    return [("Mean session", text)] if figures["per_charger_day"] else []


def _per_driver(figures: Summary | EvaluationFigures) -> str:
    minutes = figures["mean_min"]
    return (
        f"{minutes['total']:.1f} min a driver: {minutes['charging']:.1f} charging, "
        f"{minutes['detour']:.1f} detour, {minutes['queue']:.1f} waiting "
        f"({_WAITS[figures['wait_source']]})"
    )


def _unserved(figures: DayFigures) -> str:
    by_reason = figures["unserved_by_reason"].items()
    reasons = "; ".join(f"{why} for {counted(count, 'EV')}" for why, count in by_reason if count)
    return f"{counted(figures['evs_unserved'], 'EV')} a day: {reasons}" if reasons else "none"


def _kept(result: "Plan") -> Rows:
    if not (kept := (commitments := result.summary["commitments"]) and commitments["kept"]):
        return []
    others = result.stations[~result.stations["site"].isin(kept)]
    added = _stock((others["existing_chargers"] == 0).sum(), others["new_chargers"].sum())
    return [("Kept", f"{counted(len(kept), 'station')} as listed; the search added {added}")]


def _years(years: "DataFrame | None") -> Rows:
    return [
        (
            f"In {year['year']}",
            f"add {_stock(year['new_stations'], year['new_chargers'])} for "
            f"{_money(year['new_capital'])}",
        )
        for year in ([] if years is None else years.to_dict("records"))
    ]


def _targets(summary: Summary, by_year: bool) -> Rows:
    texts = []
    for name, target in (summary["targets"] or {}).items():
        asked, reached = target["asked"], target["reached"]
        text = f"{name} reaches {'nothing' if reached is None else f'{round(reached, 3):,g}'}"
        text += "" if asked is None else f", for {asked:g} asked"
        texts.append(text if target["met"] else f"{text} (missed)")
    if free := summary["without_targets"]:
        extra = free["cost_of_targets"]
        text = f"they add {_money(extra)} a day"
        if extra < 0:
            text = f"the plan without them costs {_money(-extra)} a day more"
        texts.append(f"{text} on average over the years" if by_year else text)
    return [("Targets", "; ".join(texts))] if texts else []


def _ledger(summary: Summary) -> Rows:
    if not (ledger := summary["ledger"]):
        return []
    paying = f"{ledger['stations_paying']:,} of {counted(summary['stations'], 'station')}"
    return [("Who pays", f"{paying} pay their way; {_money(ledger['subsidy'])} a year of subsidy")]


def _stress(stress: "DataFrame | None") -> Rows:
    if stress is None:
        return []
    worst = max(stress.to_dict("records"), key=lambda case: float(case["mean_wait_min"]))
    text = f"waits are longest with {worst['case']}, {worst['mean_wait_min']:.1f} min on average"
    first = f"; first to fail: {worst['first_to_fail']}" if worst["stations_failing"] else ""
    return [("If wrong", text + first)] if worst["mean_wait_min"] else []


def _gap(summary: Summary) -> Rows:
    if whole := summary["objective"]:
        text = (
            f"the whole cost, {_money(whole['value'])} a day over "
            f"{counted(whole['days'], 'planning day')}, is within {proven(whole['gap'], 2)} "
            "of the best possible"
        )
        if summary["model"] == "integrated" and whole["gap"] > 0.001:
            text += "; the bound has no queues, so a finished search leaves far less to save"
        if "assignment" in whole:
            text += f" ({whole['combinations']:,} combinations; {whole['assignment']} assignment)"
        return [("Proven gap", text)]
    if location := summary["location"]:
        gap = proven(location["gap"], 3)
        return [
            ("Proven gap", f"the sites are within {gap} of the best, chargers and queues aside")
        ]
    return []


def _cost(summary: Summary) -> Rows:
    """Its label says which days the rows below it are of."""
    if not (figures := summary["evaluation"]):
        return [
            ("Planning day", f"{_money(summary['daily_cost']['total'])}; {_per_driver(summary)}")
        ]
    spread = figures["daily_cost_ci95"]
    label = counted(figures["days"], "fresh day") if figures["fresh_days"] else "List replayed"
    rows = [
        (
            label,
            f"{_money(figures['daily_cost']['total'])} a day"
            + (f" (+/- {spread['total']:,.0f} at 95%)" if spread else "")
            + f"; {_per_driver(figures)}",
        ),
        (
            "",
            f"95% wait at most {figures['p95_wait_min']:.1f} min, "
            f"{figures['share_waiting_over_10_min']:.1%} over 10 min",
        ),
    ]
    if unbuilt := summary["build_nothing"]:
        text = (
            f"{_money(unbuilt['daily_cost']['total'])} a day; {unbuilt['mean_wait_min']:,.1f} min "
            f"waiting; {unbuilt['evs_unserved']:,.1f} unserved a day"
        )
        rows.append(("Build nothing", text))
    return rows

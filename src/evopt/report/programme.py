"""What the report's sections on a programme are filled with. Each is empty unless it is used."""

from typing import Any

from evopt._words import listing
from evopt.data.results import Results
from evopt.data.summary import failing_wait_min
from evopt.report.words import place
from evopt.scenario import Scenario

_MOST_NAMED = 8
_GROUPS = {
    "everyone": "Everyone",
    "priority_zones": "Priority zones",
    "other_zones": "Other zones",
    "home_plug": "With a plug at home",
    "no_home_plug": "With no plug at home",
}
_ACCOUNTS = {
    "revenue": "Revenue",
    "energy_cost": "Energy",
    "demand_charge": "Demand charges",
    "upkeep": "Upkeep",
    "capital_charge": "New capital, spread over its life",
}
_STRESS_CASES = {
    "as planned": "As planned",
    "more demand": "A quarter more demand",
    "less demand": "A quarter less demand",
    "misplaced demand": "A fifth of demand in other zones",
    "chargers out": "A tenth of chargers out of service",
    "informed drivers": "Drivers avoid queues",
    "nearest drivers": "Drivers ignore queues",
}


def tells_who_is_served(results: Results) -> bool:
    summary = results.summary
    has_reason = len(summary["access"]) > 1 or bool(results.limits.covers)
    return has_reason and summary["stations"] > 0


def _stress_rows(results: Results) -> list[dict[Any, Any]]:
    """With each station's name beside its id, where it has one."""
    sites = zip(results.stations["site"], results.stations["name"], strict=True)
    named = {str(site): place(site, name) for site, name in sites if name}
    rows = [] if results.stress is None else results.stress.to_dict("records")
    for row in rows:
        ids = row["first_to_fail"].split("; ")
        row["first_to_fail"] = "; ".join(named.get(site, site) for site in ids)
    return rows


def _openings(results: Results) -> dict[Any, str]:
    """By year. On paper the map cannot step, so this says which stations come first."""
    if (phases := results.phases) is None or results.summary["model"] == "given":
        return {}
    new = phases[phases["new_chargers"] == phases["chargers"]]
    new = new.sort_values("chargers", ascending=False, kind="stable")
    return {
        year: listing(map(place, rows["site"], rows["name"]), _MOST_NAMED)
        for year, rows in new.groupby("year")
    }


def programme_context(results: Results, scenario: Scenario) -> dict[str, Any]:
    summary, ledger = results.summary, results.ledger
    groups = summary["access"] if tells_who_is_served(results) else {}
    return {
        "years": [] if results.years is None else results.years.to_dict("records"),
        "openings": _openings(results),
        "target_labels": {target.name: target.label for target in results.limits.targets},
        "covers": results.limits.covers,
        "free": summary["without_targets"],
        "groups": {_GROUPS[name]: figures for name, figures in groups.items()},
        "has_population": "population" in results.zones and results.zones["population"].any(),
        "tariff": scenario.tariff,
        "ledger": {} if ledger is None else {t: ledger[c].sum() for c, t in _ACCOUNTS.items()},
        "stress": _stress_rows(results),
        "stress_cases": _STRESS_CASES,
        "failing_min": failing_wait_min(scenario.targets.p95_wait_min),
    }

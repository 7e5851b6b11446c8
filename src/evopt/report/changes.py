"""A comparison in words, as the terminal and a notebook both give it."""

from evopt._words import counted, listing, money_sign
from evopt.data.results import ComparisonResults
from evopt.data.summary import ComparisonSummary
from evopt.report.words import place, share

_MOST_NAMED = 5
_CENT = 0.005


def verdict(summary: ComparisonSummary) -> str:
    """What the change does to the whole cost, and whether that is more than chance."""
    change, half_width = summary["cost_change"], summary["cost_change_ci95"]
    if abs(change) < _CENT and (half_width or 0) < _CENT:
        return "The change leaves the whole cost as it is"
    effect = f"{'adds' if change > 0 else 'saves'} {_money(abs(change))} a day"
    if half_width is None:
        return f"The change {effect}, on one day, which gives no interval"
    interval = f"(+/- {_amount(half_width)} at 95%)"
    if abs(change) > half_width:
        return f"The change {effect} {interval}"
    return f"No clear difference: the change {effect} {interval}, which could be chance"


def rows(results: ComparisonResults) -> list[tuple[str, str]]:
    """Labels and texts. Each figure is given before, after, and as a change."""
    summary, stations = results.summary, results.stations
    before, after = summary["before"], summary["after"]
    parts = summary["cost_change_by_part"].items()
    by_part = ", ".join(f"{name} {_signed(part)}" for name, part in parts if abs(part) >= _CENT)
    found = [
        (
            "Stations",
            f"{before['stations']:,} to {after['stations']:,}, with {before['chargers']:,} to "
            f"{counted(after['chargers'], 'charger')}",
        ),
        *(
            (change.capitalize(), listing(map(place, own["site"], own["name"]), _MOST_NAMED))
            for change in ("opened", "closed", "moved", "resized")
            if len(own := stations[stations["change"] == change])
        ),
        (
            "New capital",
            f"{_money(before['capital'])} to {_money(after['capital'])}: "
            f"{_signed(summary['capital_change'])}",
        ),
        (
            "Whole cost",
            f"{_money(before['cost_total'])} to {_money(after['cost_total'])} a day: "
            f"{_signed(summary['cost_change'])}{f' ({by_part})' if by_part else ''}",
        ),
        ("Mean wait", _waits(summary)),
        (
            "Unserved",
            f"{before['evs_unserved']:,.2f} to {after['evs_unserved']:,.2f} EVs a day: "
            + _change(summary["unserved_change"], summary["unserved_change_ci95"]),
        ),
        *_targets(summary),
        *_zones(results),
    ]
    days = counted(summary["days"], "fresh day") if summary["fresh_days"] else "the list of EVs"
    return [*found, ("Replayed on", f"{days}, with {summary['choice']} drivers")]


def _waits(summary: ComparisonSummary) -> str:
    before, after = summary["before"], summary["after"]
    if not (before["evs_served"] and after["evs_served"]):
        return "cannot be compared, as one of the sets serves nobody"
    change = _change(summary["mean_wait_min_change"], summary["mean_wait_min_change_ci95"])
    return f"{before['mean_wait_min']:,.2f} to {after['mean_wait_min']:,.2f} min: {change}"


def _targets(summary: ComparisonSummary) -> list[tuple[str, str]]:
    texts = []
    for name, after in (summary["after"]["targets"] or {}).items():
        before = (summary["before"]["targets"] or {})[name]
        shown = (
            (share(each["reached"]) if name.endswith("_share") else f"{each['reached']:,.1f}")
            + ("" if each["met"] else " (missed)")
            for each in (before, after)
        )
        texts.append(f"{name} {' to '.join(shown)}")
    return [("Targets", "; ".join(texts))] if texts else []


def _zones(results: ComparisonResults) -> list[tuple[str, str]]:
    """The zones whose drivers gain or lose most, of those where that is more than chance."""
    zones, found = results.zones, []
    change = zones["driver_cost_change"]
    is_clear = change.abs() > zones["cost_change_ci95"].fillna(0) + _CENT
    for label, sign in (("Drivers gain", -1), ("Drivers lose", 1)):
        most = (sign * change)[is_clear & (sign * change > 0)].nlargest(_MOST_NAMED)
        if len(most):
            named = map("{} ({})".format, zones["zone"][most.index], map(_money, most))
            found.append((label, f"most in zone {', '.join(named)}, in a day"))
    return found


def _amount(amount: float) -> str:
    return f"{amount:,.2f}" if 0 < amount < 9.995 else f"{amount:,.0f}"


def _money(amount: float) -> str:
    return money_sign() + _amount(amount)


def _signed(amount: float) -> str:
    return "the same" if abs(amount) < _CENT else "+-"[amount < 0] + _money(abs(amount))


def _change(change: float, half_width: float | None) -> str:
    if not change and not half_width:
        return "the same"
    return f"{change:+,.2f}" + ("" if half_width is None else f" (+/- {half_width:,.2f})")

"""The settings that a reader should know, in plain words."""

from collections.abc import Iterator

from evopt._words import counted, length_units
from evopt.data.summary import InputFigures, Summary
from evopt.report.words import about, count, price
from evopt.scenario import Scenario, fleet_of, follows_drivers, years_of
from evopt.scenario.methods import LIST_PRICES, ChargerType


def describe(scenario: Scenario, summary: Summary) -> dict[str, str]:
    costs = scenario.costs
    upkeep = "Electricity and upkeep are not included."
    if costs.upkeep:
        upkeep = f"A charger's upkeep is {price(costs.upkeep)} a year. Electricity is not included."
    discount = f"a discount rate of {_percent(costs.discount_rate)}"
    choice = {
        "nearest": "Each takes the station that costs least time, without knowing its queue.",
        "informed": "Each takes the station that costs least time, counting its queue.",
    }
    limits = "; ".join(_limits(scenario))
    return {
        "Inputs": _inputs(summary["inputs"]),
        "Trips": _trips(years_of(scenario)[-1]),
        "Travel times": _travel_times(scenario, bool(summary["traffic"])),
        "Vehicles": " ".join(_vehicles(scenario)),
        "Drivers": _plugs(scenario) + choice[scenario.evaluation.choice],
        "Chargers": _chargers(scenario),
        "Prices": _prices(scenario),
        "Daily cost": f"Capital is spread over {costs.lifetime_years:g} years, with "
        f"{discount if costs.discount_rate else 'no discounting'}. Drivers' time is worth "
        f"{price(costs.value_of_time)} an hour, and each unserved EV counts as "
        f"{price(costs.unserved)}. {upkeep}",
        "Limits": limits[0].upper() + limits[1:] + ".",
    }


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _inputs(figures: InputFigures) -> str:
    text = f"{counted(figures['zones'], 'zone')} and {counted(figures['car_trips'], 'trip')}."
    if figures["mean_trip_mi"] is not None:
        per_mile, unit, _ = length_units()
        text += (
            f" The mean trip is {about(per_mile * figures['mean_trip_mi'])} {unit} and "
            f"{about(figures['mean_trip_min'])} minutes, on free-flowing roads or your own skims."
        )
    return text


def _trips(scenario: Scenario) -> str:
    demand = scenario.demand
    if demand.evs is not None:
        return "Your own list of EV trips, with their states of charge."
    if follows_drivers(scenario) and scenario.drivers.registered is not None:
        return (
            f"{count(scenario.drivers.registered)} EVs are registered, and "
            f"{_percent(scenario.drivers.driving_share)} drive on a day "
            f"(random seed {scenario.seed})."
        )
    trips = f"{count(demand.daily_trips)} car trips a day" if demand.daily_trips else "car trips"
    return f"{_percent(demand.ev_share)} of {trips} are electric (random seed {scenario.seed})."


def _travel_times(scenario: Scenario, simulated: bool) -> str:
    if scenario.skims is not None:
        return "Your own zone-to-zone times and distances."
    if simulated:
        return "From a simulation of the day's traffic, congestion included."
    return "Free-flow, with no congestion."


def _vehicles(scenario: Scenario) -> Iterator[str]:
    fleet, (per_mile, unit, _) = fleet_of(scenario), length_units()
    for vehicle in fleet if scenario.fleet else fleet[:1]:
        name = f"{vehicle.name} ({_percent(vehicle.share)}): " if scenario.fleet else ""
        yield (
            f"{name}{vehicle.battery_kwh:g} kWh and {per_mile * vehicle.miles_per_kwh:.3g} {unit} "
            f"per kWh in the season planned for, used between {_percent(vehicle.min_soc)} and "
            f"{_percent(vehicle.max_soc)} of a full charge."
        )
    if len(fleet) > 1 and not scenario.fleet:
        powers = ", ".join(f"{vehicle.max_power_kw:g}" for vehicle in fleet)
        yield f"Equal shares take at most {powers} kW, and less as they fill."


def _plugs(scenario: Scenario) -> str:
    if not follows_drivers(scenario):
        return ""
    drivers = scenario.drivers
    return (
        f"{_percent(drivers.home_plug_single_family)} in single-family homes and "
        f"{_percent(drivers.home_plug_multi_family)} in others can plug in, unless their zone says "
        f"otherwise, and {_percent(drivers.work_plug)} can at work. "
    )


def _chargers(scenario: Scenario) -> str:
    charger = scenario.charger
    powers = " or ".join(f"{kind.power_kw:g}" for kind in charger.types or [charger])
    text = f"{powers} kW, unless a site has its own power."
    if charger.time_factor != 1:
        text += f" A stop takes {charger.time_factor:g} times as long as full power would need."
    if charger.overhead_min:
        text += f" Parking, plugging in and paying add {charger.overhead_min:g} minutes."
    return text


def _prices(scenario: Scenario) -> str:
    costs, charger = scenario.costs, scenario.charger
    texts = []
    for kind in charger.types or [ChargerType(power_kw=charger.power_kw)]:
        usual = (
            (costs.station, costs.charger) if kind.power_kw == charger.power_kw else (None, None)
        )
        offers = zip(
            (kind.station, kind.charger),
            usual,
            LIST_PRICES.get(kind.power_kw, (None, None)),
            strict=True,
        )
        station, each = (next((p for p in offer if p is not None), None) for offer in offers)
        prices = {"station": station, "site": costs.site, "charger": each}
        listed = ", ".join(f"{price(p)} a {item}" for item, p in prices.items() if p is not None)
        texts.append(f"At {kind.power_kw:g} kW, {listed}." if charger.types else f"{listed}.")
    return f"{' '.join(texts)} Sites and zones may have their own prices; see the assumptions."


def _limits(scenario: Scenario) -> Iterator[str]:
    plan, charger = scenario.plan, scenario.charger
    by_year = any(year.budget is not None for year in scenario.years)
    if by_year:
        yield "budgets by year"
    if plan.budget is not None or not by_year:
        yield "no budget" if plan.budget is None else f"a budget of {price(plan.budget)}"
    if plan.max_stations is not None:
        yield f"at most {counted(plan.max_stations, 'new station')}"
    if charger.min_per_station > 1:
        yield f"at least {counted(charger.min_per_station, 'charger')} a station"
    if charger.max_per_station is not None:
        yield f"at most {counted(charger.max_per_station, 'charger')} a station"

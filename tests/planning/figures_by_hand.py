"""Every result column and summary key as docs/results.md defines it, in plain Python.

Nothing here calls evopt. It is given the EVs that were drawn, and the chargers that were chosen.
"""

import math
import statistics
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from tests.charging.charging_by_hand import wrapped_queue_by_hand

# Five zones on one road, at these mileposts. Zone 50 is too far out for some EVs to leave.
MILEPOST = {10: 0, 20: 6, 30: 15, 40: 33, 50: 125}
MPH, INTERVAL_H, INTERVALS = 40, 2, 12
VALUE_OF_TIME, UNSERVED, TIME_FACTOR, DAYS_OF_LIFE = 24, 140, 1.2, 8 * 365
MIN_SOC, MAX_SOC, MILES_PER_KWH, OVERHEAD_MIN = 0.05, 0.8, 2.45, 2
UPKEEP, COVERAGE_MIN = 1460, 12
POPULATION, PRIORITY = {10: 900, 20: 2500, 30: 1200, 40: 300, 50: 100}, (20, 40)
TARIFF = {
    "energy_per_kwh": 0.1,
    "demand_per_kw_month": 12,
    "price_per_kwh": 0.42,
    "efficiency": 0.8,
}
BATTERY_KWH = {"small": 50, "large": 90}
REASONS = ("no site in reach", "one charge is not enough", "no open station")


@dataclass(frozen=True)
class Site:
    site: str
    name: str
    zone: int
    power_kw: float
    station_cost: float
    charger_cost: float
    existing: int = 0

    @property
    def x(self):
        return -84 + MILEPOST[self.zone] / 51

    def capital(self, chargers):
        station = self.station_cost if chargers and not self.existing else 0
        return station, self.charger_cost * max(0, chargers - self.existing)


SITES = (
    Site("b", "Market", 20, 100, 90_000, 52_000),
    Site("c", "Campus", 30, 50, 70_000, 31_000),
    Site("d", "Junction", 40, 150, 400_000, 77_000),
    Site("a", "Depot", 10, 50, 0, 30_000, existing=1),
)
LATITUDE = 42.5


def miles(origin, destination):
    return abs(MILEPOST[origin] - MILEPOST[destination]) or 1.5


def reaches(ev, site):
    range_mi = (ev["initial_soc"] - MIN_SOC) * BATTERY_KWH[ev["vehicle"]] * MILES_PER_KWH
    return miles(ev["origin"], site.zone) <= range_mi


def stops(ev, sites):
    """The EV's possible stops, cheapest first."""
    found, battery_kwh = [], BATTERY_KWH[ev["vehicle"]]
    for site in sites:
        there, onward = miles(ev["origin"], site.zone), miles(site.zone, ev["destination"])
        arrive_soc = ev["initial_soc"] - there / MILES_PER_KWH / battery_kwh
        leave_soc = max(arrive_soc, ev["desired_soc"] + onward / MILES_PER_KWH / battery_kwh)
        if not reaches(ev, site) or leave_soc > MAX_SOC:
            continue
        energy_kwh = (leave_soc - arrive_soc) * battery_kwh
        extra_mi = there + onward - miles(ev["origin"], ev["destination"])
        stop = {
            "site": site.site,
            "arrive_h": (ev["depart_h"] + there / MPH) % 24,
            "energy_kwh": energy_kwh,
            "arrive_soc": arrive_soc,
            "leave_soc": leave_soc,
            "charge_min": OVERHEAD_MIN + 60 * TIME_FACTOR * energy_kwh / site.power_kw,
            "detour_min": 60 * max(0, extra_mi) / MPH,
        }
        found.append(stop)
    return sorted(found, key=price)


def price(stop):
    return VALUE_OF_TIME * (stop["charge_min"] + stop["detour_min"]) / 60


def mean(values):
    return statistics.fmean(values) if values else 0.0


def total(rows, column):
    return sum(row[column] for row in rows)


def ci95(values):
    spread = statistics.stdev(values) / math.sqrt(len(values))
    return stats.t.ppf(0.975, len(values) - 1) * spread


def wait_figures(rows):
    waits = [row["wait_min"] for row in rows]
    return {
        "mean_wait_min": mean(waits),
        "p95_wait_min": np.percentile(waits or [0], 95),
        "share_waiting_over_10_min": mean([wait > 10 for wait in waits]),
    }


class DayByHand:
    """`chargers` is by site id. `formula` gives (waits by interval, its name) for a station."""

    def __init__(self, ev_trips, driving_kwh, evs, chargers, formula=None, assignment=None):
        self.ev_trips, self.driving_kwh, self.chargers = ev_trips, driving_kwh, chargers
        self.sites = [site for site in SITES if chargers.get(site.site)]
        self.rows = [self._serve(ev, assignment) for ev in evs]
        self.kwh, self.quarter_kwh, self.source = {}, {}, {}
        for site in self.sites:
            queue = sorted(self.at(site), key=lambda row: row["arrive_h"])
            stays = [(row["arrive_h"], row["charge_min"] / 60) for row in queue]
            waits_h = wrapped_queue_by_hand(stays, chargers[site.site])
            self.kwh[site] = self._delivered(site, queue, waits_h, INTERVAL_H)
            self.quarter_kwh[site] = self._delivered(site, queue, waits_h, 0.25)
            self.source[site] = "simulated"
            if formula:
                by_interval, self.source[site] = formula(site, *self.load(site))
                waits_h = [by_interval[int(hour // INTERVAL_H)] for hour, _ in stays]
            for row, wait_h in zip(queue, waits_h, strict=True):
                row |= {"wait_min": 60 * wait_h, "wait_source": self.source[site]}

    def _serve(self, ev, assignment):
        options = stops(ev, self.sites)
        if assignment:
            options = [stop for stop in options if stop["site"] == assignment[ev["ev"]]]
        if options:
            return ev | options[0] | {"unserved_reason": None}
        reason = 2 if stops(ev, SITES) else any(reaches(ev, site) for site in SITES)
        return ev | {"site": None, "unserved_reason": REASONS[reason]}

    def _delivered(self, site, queue, waits_h, interval_h):
        intervals = round(24 / interval_h)
        if total(queue, "charge_min") > 1440 * self.chargers[site.site]:
            each_kw = 60 * total(queue, "energy_kwh") / total(queue, "charge_min")
            return [self.chargers[site.site] * each_kw * interval_h] * intervals
        kwh = [0.0] * intervals
        for row, wait_h in zip(queue, waits_h, strict=True):
            start_h, charge_h = row["arrive_h"] + wait_h, row["charge_min"] / 60
            for k in range(int(start_h // interval_h), int((start_h + charge_h) // interval_h) + 1):
                inside_h = min(start_h + charge_h, (k + 1) * interval_h) - max(
                    start_h, k * interval_h
                )
                kwh[k % intervals] += row["energy_kwh"] * inside_h / charge_h
        return kwh

    def at(self, site, interval=None):
        rows = [row for row in self.rows if row["site"] == site.site]
        return [row for row in rows if interval in (None, row["arrive_h"] // INTERVAL_H)]

    def load(self, site):
        """Arrivals and hours of charging, by interval."""
        rows = [self.at(site, k) for k in range(INTERVALS)]
        return [len(each) for each in rows], [total(each, "charge_min") / 60 for each in rows]

    @property
    def served(self):
        return [row for row in self.rows if row["site"]]

    def costs_at(self, site):
        station, chargers = site.capital(self.chargers[site.site])
        parts = {"charging": "charge_min", "detour": "detour_min", "queue": "wait_min"}
        costs = {"stations": station / DAYS_OF_LIFE, "chargers": chargers / DAYS_OF_LIFE}
        costs["upkeep"] = UPKEEP / 365 * self.chargers[site.site]
        return costs | {p: VALUE_OF_TIME * total(self.at(site), c) / 60 for p, c in parts.items()}

    def load_kw(self):
        return [sum(kwh[k] for kwh in self.kwh.values()) / INTERVAL_H for k in range(INTERVALS)]

    def figures(self):
        reasons = [row["unserved_reason"] for row in self.rows if not row["site"]]
        parts = ("stations", "chargers", "charging", "detour", "queue", "upkeep")
        cost = {part: sum(self.costs_at(site)[part] for site in self.sites) for part in parts}
        cost["unserved"] = UNSERVED * len(reasons)
        return {
            "ev_trips": self.ev_trips,
            "evs_charging": len(self.rows),
            "evs_unserved": len(reasons),
            **{f"unserved_by_reason.{reason}": reasons.count(reason) for reason in REASONS},
            **{f"daily_cost.{part}": value for part, value in cost.items()},
            "daily_cost.total": sum(cost.values()),
            **mean_minutes(self.served),
            "energy_kwh": sum(map(sum, self.kwh.values())),
            "coincident_peak_kw": max(self.load_kw()),
        }

    def only_option_evs(self, site):
        return [row for row in self.at(site) if len(stops(row, SITES)) == 1]

    def saved_by_others(self, site):
        others = [each for each in self.sites if each != site]
        savings = [
            min(UNSERVED, *(max(0, price(stop) - price(row)) for stop in stops(row, others)), 1e9)
            for row in self.at(site)
            if row not in self.only_option_evs(site)
        ]
        return sum(savings)

    def rests_on_only_options(self, site):
        pays = self.saved_by_others(site) >= self.costs_at(site)["stations"]
        return bool(self.only_option_evs(site)) and not pays


def mean_minutes(served):
    columns = {"charging": "charge_min", "detour": "detour_min", "queue": "wait_min"}
    minutes = {part: mean([row[column] for row in served]) for part, column in columns.items()}
    return {f"mean_min.{k}": v for k, v in (minutes | {"total": sum(minutes.values())}).items()}


def sessions(days):
    served, driving_kwh = [row for day in days for row in day.served], [d.driving_kwh for d in days]
    columns = {
        "kwh": "energy_kwh",
        "min": "charge_min",
        "arrive_soc": "arrive_soc",
        "leave_soc": "leave_soc",
    }
    return {
        **{
            f"sessions.mean_{k}": total(served, column) / len(served)
            for k, column in columns.items()
        },
        "sessions.per_charger_day": len(served) / len(days) / sum(days[0].chargers.values()),
        "sessions.driving_kwh": mean(driving_kwh),
        "sessions.fast_share": total(served, "energy_kwh") / sum(driving_kwh),
    }


def evaluation(fresh):
    by_day = pd.DataFrame([day.figures() for day in fresh])
    served = [row for day in fresh for row in day.served]
    costs = by_day.filter(like="daily_cost.").to_dict("list")
    return {
        "days": len(fresh),
        "fresh_days": True,
        "choice": "nearest",
        "wait_source": "simulated",
        **by_day.mean().to_dict(),
        **mean_minutes(served),
        **wait_figures(served),
        **sessions(fresh),
        **{name.replace("cost.", "cost_ci95."): ci95(values) for name, values in costs.items()},
    }


def stations_table(day, fresh):
    rows = []
    for site in day.sites:
        here, chargers = day.at(site), day.chargers[site.site]
        costs = pd.DataFrame([each.costs_at(site) for each in fresh])
        waits = wait_figures([row for each in fresh for row in each.at(site)])
        rows.append(
            {
                "site": site.site,
                "name": site.name,
                "zone": site.zone,
                "x": site.x,
                "y": LATITUDE,
                "chargers": chargers,
                "new_chargers": chargers - site.existing,
                "existing_chargers": site.existing,
                "power_kw": site.power_kw,
                "capital": sum(site.capital(chargers)),
                "evs": len(here),
                "energy_kwh": sum(day.kwh[site]),
                "peak_kw": max(day.kwh[site]) / INTERVAL_H,
                "utilization": min(1, total(here, "charge_min") / (1440 * chargers)),
                "mean_wait_min": mean([row["wait_min"] for row in here]),
                "wait_source": day.source[site],
                "only_option_evs": len(day.only_option_evs(site)),
                "eval_evs": mean([len(each.at(site)) for each in fresh]),
                "eval_energy_kwh": mean([sum(each.kwh[site]) for each in fresh]),
                "eval_peak_kw": mean([max(each.kwh[site]) / INTERVAL_H for each in fresh]),
                **{f"eval_{name}": value for name, value in waits.items()},
                **costs.mean().rename({"stations": "station"}).add_prefix("eval_cost_"),
                "eval_cost_total": costs.sum(axis=1).mean(),
                "eval_cost_total_ci95": ci95(costs.sum(axis=1).tolist()),
            }
        )
    return pd.DataFrame(rows)


def profile_table(day, fresh):
    return pd.DataFrame(
        {
            "site": site.site,
            "interval": k,
            "start_h": k * INTERVAL_H,
            "arrivals": len(day.at(site, k)),
            "wait_min": mean([row["wait_min"] for row in day.at(site, k)]),
            "wait_source": day.source[site],
            "energy_kwh": day.kwh[site][k],
            "load_kw": day.kwh[site][k] / INTERVAL_H,
            "eval_arrivals": mean([len(each.at(site, k)) for each in fresh]),
            "eval_wait_min": mean([row["wait_min"] for each in fresh for row in each.at(site, k)]),
            "eval_load_kw": mean([each.kwh[site][k] / INTERVAL_H for each in fresh]),
        }
        for site in day.sites
        for k in range(INTERVALS)
    )


def access(fresh):
    """Of trips that start in each group's zones."""
    groups = {
        "everyone": list(MILEPOST),
        "priority_zones": list(PRIORITY),
        "other_zones": [zone for zone in MILEPOST if zone not in PRIORITY],
    }
    figures = {}
    for name, zones in groups.items():
        rows = [row for day in fresh for row in day.rows if row["origin"] in zones]
        waits = wait_figures([row for row in rows if row["site"]])
        people = sum(POPULATION[zone] for zone in zones)
        driven = sum(POPULATION[zone] * drive_min(zone, fresh[0].sites) for zone in zones)
        own = {
            "share_of_residents": people / sum(POPULATION.values()),
            "mean_drive_min": driven / people,
            "share_with_no_path": 0,
            "evs_charging": len(rows) / len(fresh),
            "evs_unserved": sum(not row["site"] for row in rows) / len(fresh),
            "mean_wait_min": waits["mean_wait_min"],
            "share_waiting_over_10_min": waits["share_waiting_over_10_min"],
        }
        figures |= {f"access.{name}.{key}": value for key, value in own.items()}
    return figures


def drive_min(zone, sites):
    return min(60 * miles(zone, site.zone) / MPH for site in sites)


def ledger_table(fresh):
    rows, efficiency = [], TARIFF["efficiency"]
    for site in fresh[0].sites:
        chargers = fresh[0].chargers[site.site]
        sold_kwh = 365 * mean([sum(day.kwh[site]) for day in fresh])
        billed_kw = max(max(day.quarter_kwh[site]) for day in fresh) / 0.25 / efficiency
        costs = {
            "energy_cost": sold_kwh / efficiency * TARIFF["energy_per_kwh"],
            "demand_charge": 12 * billed_kw * TARIFF["demand_per_kw_month"],
            "upkeep": UPKEEP * chargers,
            "capital_charge": sum(site.capital(chargers)) * 365 / DAYS_OF_LIFE,
        }
        revenue, cost = sold_kwh * TARIFF["price_per_kwh"], sum(costs.values())
        rows.append(
            {"site": site.site, "revenue": revenue, **costs, "net": revenue - cost}
            | {"break_even_per_kwh": cost / sold_kwh, "sold_kwh": sold_kwh, "billed_kw": billed_kw}
        )
    return pd.DataFrame(rows)


def programme(fresh):
    ledger, sites = ledger_table(fresh), fresh[0].sites
    covered = sum(n for zone, n in POPULATION.items() if drive_min(zone, sites) <= COVERAGE_MIN)
    return access(fresh) | {
        "targets.coverage_share.asked": None,
        "targets.coverage_share.reached": covered / sum(POPULATION.values()),
        "targets.coverage_share.met": True,
        "targets.coverage_share.within_min": COVERAGE_MIN,
        "without_targets": None,
        "commitments": None,
        "ledger.stations_paying": sum(ledger.net >= 0),
        "ledger.subsidy": -sum(ledger.net[ledger.net < 0]),
        "ledger.net": sum(ledger.net),
        "ledger.break_even_per_kwh": sum(ledger.revenue - ledger.net) / sum(ledger.sold_kwh),
    }


def inputs():
    trips = [(miles(o, d), 2200 / (6 + miles(o, d))) for o in MILEPOST for d in MILEPOST]
    count = sum(n for _, n in trips)
    mean_mi = sum(mi * n for mi, n in trips) / count
    return {
        "inputs.zones": len(MILEPOST),
        "inputs.car_trips": count,
        "inputs.mean_trip_mi": mean_mi,
        "inputs.mean_trip_min": 60 * mean_mi / MPH,
        "inputs.hours": None,
    }


def summary(day, fresh, unbuilt):
    """With dotted keys. It leaves out what depends on the method."""
    on_stations, on_chargers = np.sum([s.capital(day.chargers[s.site]) for s in day.sites], axis=0)
    existing = [site.existing for site in day.sites if site.existing]
    chargers = sum(day.chargers.values())
    return {
        "format": 1,
        "generated": False,
        "demand_model": "trips",
        "calibration": None,
        **inputs(),
        **sessions([day]),
        "stations": len(day.sites),
        "new_stations": len(day.sites) - len(existing),
        "existing_stations": len(existing),
        "chargers": chargers,
        "new_chargers": chargers - sum(existing),
        "existing_chargers": sum(existing),
        "capital.stations": on_stations,
        "capital.chargers": on_chargers,
        "capital.total": on_stations + on_chargers,
        **day.figures(),
        "coincident_peak_start_h": INTERVAL_H * int(np.argmax(day.load_kw())),
        "only_option_stations": [s.site for s in day.sites if day.rests_on_only_options(s)],
        **{f"evaluation.{key}": value for key, value in evaluation(fresh).items()},
        **{f"build_nothing.{key}": value for key, value in evaluation(unbuilt).items()},
        "traffic": None,
        **programme(fresh),
    }


def best_location(evs):
    """The least cost of equation (32), over every set of sites that serves all who can be."""
    evs, best = [ev for ev in evs if stops(ev, SITES)], math.inf
    for count in range(len(SITES)):
        for new in combinations(SITES[:-1], count):
            options = [stops(ev, (SITES[-1], *new)) for ev in evs]
            if all(options):
                fixed = sum(site.station_cost for site in new) / DAYS_OF_LIFE
                best = min(best, fixed + sum(price(each[0]) for each in options))
    return best

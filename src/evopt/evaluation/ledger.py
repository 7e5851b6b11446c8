"""Who pays: each station's accounts for a year under the scenario's tariff."""

import numpy as np
import pandas as pd

from evopt._journal import assume
from evopt.charging.replay import delivered_kwh
from evopt.charging.stations import Outcome, Stations
from evopt.data.arrays import Floats
from evopt.data.summary import LedgerFigures
from evopt.scenario.programme import TariffSettings

_QUARTER_HOURS, _DAYS_A_MONTH = 96, 30


def metered(stations: Stations, outcome: Outcome) -> Floats:
    """2 x stations: a day's kWh, and the kW of its highest quarter of an hour by the clock."""
    kwh = delivered_kwh(outcome.visits, outcome.wait_h, stations.chargers, _QUARTER_HOURS)
    return np.array([kwh.sum(axis=1), 4 * kwh.max(axis=1)])


def ledger_of(stations: Stations, days: Floats, tariff: TariffSettings) -> pd.DataFrame:
    """`days` holds `metered` for each day."""
    sites, months = stations.sites, max(1, len(days) // _DAYS_A_MONTH)
    if len(days) < _DAYS_A_MONTH:
        assume(
            f"The demand charge is on the highest quarter of an hour in {len(days)} day(s). A "
            "month's may be higher; set evaluation.days = 30 or more."
        )
    assume(
        f"The ledger takes every day of the year as the one planned for, and "
        f"{tariff.efficiency:.0%} of the electricity as reaching batteries (tariff.efficiency)."
    )
    by_month = np.array_split(days[: months * _DAYS_A_MONTH, 1], months)
    billed_kw = np.mean([month.max(axis=0) for month in by_month], axis=0) / tariff.efficiency
    sold_kwh = 365 * days[:, 0].mean(axis=0)
    yearly = stations.costs.for_days(365)
    costs = {
        "energy_cost": tariff.energy_per_kwh * sold_kwh / tariff.efficiency,
        "demand_charge": 12 * tariff.demand_per_kw_month * billed_kw,
        "upkeep": yearly.of_upkeep(stations.chargers),
        "capital_charge": yearly.of_capital(sites.new_capital(stations.chargers)),
    }
    revenue, cost = tariff.price_per_kwh * sold_kwh, np.sum(list(costs.values()), axis=0)
    return pd.DataFrame(
        {
            "site": sites.ids,
            "revenue": revenue,
            **costs,
            "net": revenue - cost,
            "break_even_per_kwh": cost / np.where(sold_kwh > 0, sold_kwh, np.nan),
            "sold_kwh": sold_kwh,
            "billed_kw": billed_kw,
        }
    )


def ledger_figures(ledger: pd.DataFrame) -> LedgerFigures:
    net, sold_kwh = ledger["net"].to_numpy(), float(ledger["sold_kwh"].sum())
    cost = float(ledger["revenue"].sum() - net.sum())
    return {
        "stations_paying": int(np.sum(net >= 0)),
        "subsidy": float(np.maximum(-net, 0).sum()),
        "net": float(net.sum()),
        "break_even_per_kwh": cost / sold_kwh if sold_kwh else None,
    }

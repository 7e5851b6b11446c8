"""A plan over several years: what stands in each, and how it does on that year's fresh days."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evopt.charging.stations import Stations
from evopt.evaluation.replay import Evaluation
from evopt.methods.instance import Instance

_EVALUATED = ("ev_trips", "evs_charging", "evs_unserved", "mean_wait_min", "p95_wait_min")


@dataclass(frozen=True)
class BuildOutTables:
    """phases.csv and years.csv."""

    phases: pd.DataFrame
    years: pd.DataFrame


def build_out_tables(
    instance: Instance, by_year: Sequence[Stations], evaluations: Sequence[Evaluation | None]
) -> BuildOutTables:
    phases, years = [], []
    chargers_before: dict[object, int] = {}
    capital_before: dict[object, float] = {}
    carried = 0.0
    for year, stations, evaluation in zip(
        instance.scenario.years, by_year, evaluations, strict=True
    ):
        sites, ids = stations.sites, stations.sites.ids.tolist()
        before = np.array(list(map(chargers_before.get, ids, sites.existing_chargers)), np.int64)
        capital = sites.new_capital(stations.chargers)
        new_capital = capital - [capital_before.get(site, 0.0) for site in ids]
        chargers_before = dict(zip(ids, stations.chargers.tolist(), strict=True))
        capital_before = dict(zip(ids, capital.tolist(), strict=True))
        columns = {
            "site": sites.ids,
            "year": year.year,
            "chargers": stations.chargers.astype(np.int64),
            "new_chargers": stations.chargers - before,
            "new_capital": new_capital,
            "power_kw": sites.power_kw,
            "name": sites.names,
            "x": sites.xy[:, 0],
            "y": sites.xy[:, 1],
        }
        phases.append(pd.DataFrame(columns))

        available = math.nan if year.budget is None else carried + year.budget
        carried = 0.0 if year.budget is None else available - float(new_capital.sum())
        figures = dict(evaluation.summary) if evaluation else {}
        years.append(
            {
                "year": year.year,
                "stations": len(stations),
                "chargers": int(stations.chargers.sum()),
                "new_stations": int(np.sum(before == 0)),
                "new_chargers": int(np.sum(stations.chargers - before)),
                "new_capital": float(new_capital.sum()),
                "budget_available": available,
                "eval_cost_total": evaluation.summary["daily_cost"]["total"]
                if evaluation
                else math.nan,
                **{f"eval_{name}": figures.get(name, math.nan) for name in _EVALUATED},
            }
        )
    built = [phase for phase in phases if len(phase)] or phases[:1]
    return BuildOutTables(pd.concat(built, ignore_index=True), pd.DataFrame(years))

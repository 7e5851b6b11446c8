"""What each station would cost with fewer chargers or more."""

import numpy as np
import pandas as pd

from evopt._core.stopping import in_threads
from evopt.charging.queues import deterministic_wait_h, mmk_wait_h
from evopt.charging.replay import total_waits_h
from evopt.charging.stations import by_interval
from evopt.data.arrays import Floats
from evopt.methods.decision import Decision

_CURVE_COUNTS_EACH_SIDE = 7
_QUEUES = ("deterministic", "mmk", "simulated")


def sizing_curves(decision: Decision, jobs: int) -> pd.DataFrame:
    """New chargers, upkeep and waiting, a day, near each station's count: the paper's Figure 11."""
    stations = decision.stations
    sites, interval_h = stations.sites, 24 / stations.intervals
    offsets = np.arange(-_CURVE_COUNTS_EACH_SIDE, _CURVE_COUNTS_EACH_SIDE + 1)
    chosen = stations.chargers[:, None]
    wanted = chosen + offsets * np.ceil(chosen / len(offsets)).astype(int)
    counts = np.maximum(wanted, 1).astype(np.int32)

    def waits_h(day: int) -> list[Floats]:
        visits, shape = decision.outcomes[day].visits, decision.outcomes[day].shape
        arrivals, work_h = by_interval(visits, shape), by_interval(visits, shape, visits.charge_h)
        each_h = [
            formula(arrivals, work_h, counts, interval_h)
            for formula in (deterministic_wait_h, mmk_wait_h)
        ]
        totals = [(np.where(np.isinf(h), np.nan, h) * arrivals[:, None]).sum(2) for h in each_h]
        return [*totals, total_waits_h(visits, counts)]

    all_h = np.sum(in_threads(waits_h, range(len(decision.outcomes)), jobs), axis=0)
    new_chargers = np.maximum(counts - sites.existing_chargers[:, None], 0)
    costs = stations.costs
    daily_cost = costs.of_capital(sites.charger_capital[:, None] * new_chargers)
    daily_cost = (
        daily_cost + costs.of_upkeep(counts) + costs.of_time(all_h / len(decision.outcomes))
    )
    shown = wanted >= 1
    return pd.DataFrame(
        {"site": sites.ids[np.nonzero(shown)[0]], "chargers": counts[shown]}
        | dict(zip(_QUEUES, daily_cost[:, shown], strict=True))
    )

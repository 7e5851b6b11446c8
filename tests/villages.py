"""Villages so far apart that each EV can charge only in its own, so queues are worked by hand."""

import numpy as np
import pandas as pd

import evopt


def villages(departures_h, settings=None, **tables):
    """Each village has a list of the hours at which its EVs leave, to buy 35 kWh at 50 kW."""
    apart = 1 - np.eye(len(departures_h))
    zone = [number for number, hours in enumerate(departures_h, start=1) for _ in hours]
    evs = pd.DataFrame(
        {"origin": zone, "destination": zone, "depart_h": np.concatenate(departures_h)}
    )
    return evopt.Scenario.from_tables(
        time_min=6 + 600 * apart,
        distance_mi=2.45 + 500 * apart,
        evs=evs.assign(initial_soc=0.2, desired_soc=0.2 + 33 / 70),
        overrides={"charger": {"power_kw": 50, "time_factor": 1}} | (settings or {}),
        **tables,
    )

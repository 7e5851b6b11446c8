"""A day at a set of stations, simulated first come, first served."""

from dataclasses import replace
from typing import Literal

from evopt._core import replay as kernel
from evopt.charging.options import ChargingModel
from evopt.data.arrays import Floats, Indices
from evopt.data.options import Visits
from evopt.data.travel import Evs

Choice = Literal["nearest", "informed"]


def choose(model: ChargingModel, evs: Evs, chargers: Indices, choice: Choice, jobs: int) -> Visits:
    """Where each EV goes. Every site of the model must have a charger."""
    pools = model.pools
    if choice == "informed":
        pool = kernel.choose_informed(pools.model.kernel, evs, pools.total(chargers))
    else:
        pool = pools.model.cheapest(evs, jobs)
    return send(model, evs, chargers, pool, jobs)


def send(model: ChargingModel, evs: Evs, chargers: Indices, pool: Indices, jobs: int) -> Visits:
    """The visits of EVs that have chosen their pools."""
    pools = model.pools
    visits = pools.model.visits(evs, pool, jobs)
    site = kernel.choose_within_pools(visits, chargers, pools.pool_of, pools.model.sites)
    return replace(visits, site=site)


def waits_h(visits: Visits, chargers: Indices, jobs: int = 1) -> Floats:
    """Each EV's wait; NaN if it is unserved. A queue at midnight is there in the morning."""
    return kernel.simulate_waits_h(visits, chargers, jobs)


def total_waits_h(visits: Visits, counts: Indices, jobs: int = 1) -> Floats:
    """Each station's total wait under each count in its row of `counts`."""
    return kernel.simulate_total_waits_h(visits, counts, jobs)


def resampled_waits_h(
    visits: Visits, counts: Indices, days: int, resamples: int, jobs: int = 1
) -> Floats:
    """The same with the EVs split at random among `days`, summed over that many `resamples`."""
    return kernel.simulate_resampled_waits_h(visits, counts, days, resamples, jobs)


def delivered_kwh(visits: Visits, wait_h: Floats, chargers: Indices, intervals: int) -> Floats:
    """Stations x intervals: the energy drawn, evenly over each stay. It is level if swamped."""
    return kernel.energy_by_interval_kwh(visits, wait_h, chargers, intervals)

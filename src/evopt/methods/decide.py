"""Picks the method that the scenario names, or takes someone else's plan."""

from collections.abc import Callable
from functools import partial

from evopt.data.arrays import Indices
from evopt.location.problem import Location
from evopt.methods.decision import Decision
from evopt.methods.decomposed.method import decomposed
from evopt.methods.enumeration.method import enumerated
from evopt.methods.instance import Instance
from evopt.methods.integrated.method import integrated
from evopt.methods.siting import locate_stations


def decide(instance: Instance, jobs: int, locate: Callable[[], Location] | None = None) -> Decision:
    """`locate` solves the location problem, for a caller that may know its answer already."""
    model, locate = instance.scenario.plan.model, locate or partial(locate_stations, instance, jobs)
    if model == "enumeration":
        return enumerated(instance, jobs)
    if model == "decomposed":
        return decomposed(instance, locate(), jobs)
    return integrated(instance, locate, jobs)


def evaluate_given(instance: Instance, chargers: Indices, jobs: int) -> Decision:
    """A proposal's `chargers` by site, on the first fresh day."""
    stations = instance.stations(chargers, jobs)
    outcome = stations.replay(instance.days.fresh(0), instance.scenario.evaluation.choice, jobs)
    return Decision("given", stations, [outcome], earlier=[stations] * len(instance.days.earlier))

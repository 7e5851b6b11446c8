"""A study's steps, for tests and benchmarks that look inside a run."""

import evopt
from evopt.planning.prepare.days import all_ev_trips
from evopt.planning.study import steps_of


def instance_of(scenario, jobs=1):
    return steps_of(evopt.Study(scenario, jobs=jobs)).to_plan()


def ev_trips_of(instance):
    return all_ev_trips(instance.scenario, instance.inputs, instance.times, 1)

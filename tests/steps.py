"""The first steps of a run, for tests and benchmarks that look inside one."""

from evopt.methods.instance import Instance
from evopt.planning.prepare.area import read_area
from evopt.planning.prepare.days import all_ev_trips, draw_days
from evopt.planning.prepare.preflight import check_plannable
from evopt.planning.prepare.travel_times import with_traffic


def instance_of(scenario, jobs=1):
    area = read_area(scenario, jobs)
    times = with_traffic(scenario, area, jobs)
    sites = check_plannable(scenario, area.inputs, times)
    days = draw_days(scenario, area.inputs, times, jobs, [scenario])
    return Instance.of(scenario, area.inputs, sites, times, days, jobs)


def ev_trips_of(instance):
    return all_ev_trips(instance.scenario, instance.inputs, instance.times, 1)

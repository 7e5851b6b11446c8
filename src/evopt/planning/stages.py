"""The questions that stop short of a plan: check, traffic and demand."""

from evopt._errors import InputError
from evopt._journal import recording, stage
from evopt._words import worded
from evopt.output.result_files import od_table
from evopt.planning.prepare.days import all_ev_trips, demand_model
from evopt.planning.prepare.input_summary import describe
from evopt.planning.prepare.travel_times import traffic_key
from evopt.planning.results.check import CheckResult
from evopt.planning.results.demand import DemandResult
from evopt.planning.results.summary import RESULTS_FORMAT, journal_entries
from evopt.planning.results.tables import trips_table
from evopt.planning.results.traffic import TrafficResult
from evopt.planning.steps import Steps
from evopt.planning.study import Study, steps_of
from evopt.scenario import intervals_of, years_of
from evopt.traffic.freeflow import free_flow_traffic
from evopt.traffic.trajectories import trajectories


def run_check(steps: Steps) -> CheckResult:
    """It takes a study's steps, since a study whose files are wrong cannot be made."""
    scenario, facts = steps.scenario, {}
    problems: tuple[str, ...] = ()
    with recording() as journal:
        try:
            area = steps.area()
            with worded(scenario.currency, scenario.units):
                facts = dict(describe(area.inputs, area.skims))
            steps.sites()
            demand_model(years_of(scenario)[-1], area.inputs, area.skims, steps.jobs)
        except InputError as error:
            problems = error.problems
    return CheckResult(facts, journal.assumptions, journal.warnings, list(problems))


def run_demand(study: Study) -> DemandResult:
    scenario, steps = study.scenario, steps_of(study)
    with recording() as journal:
        inputs = steps.area().inputs
        (day,) = steps.days().for_plan(None, steps.jobs).planning
    return DemandResult(
        trips_table(scenario, inputs, day.evs),
        {
            "format": RESULTS_FORMAT,
            "ev_trips": day.ev_trips,
            "evs_charging": len(day.evs),
            **journal_entries(journal),
        },
        inputs.files,
        od_table(inputs.trips, inputs.zones.ids)
        if inputs.trips and scenario.demand.from_zones
        else None,
    )


def run_traffic(study: Study) -> TrafficResult:
    from evopt.output.traffic_files import FORMAT

    scenario, steps, jobs = study.scenario, steps_of(study), steps_of(study).jobs
    with recording() as journal:
        area = steps.area()
        if (network := area.inputs.network) is None:
            raise InputError("There are no roads to put traffic on: give a [network], not [skims].")
        inputs, times = area.inputs, steps.times()
        with stage("trajectories", "Tracing the EVs' routes"):
            traffic = times.traffic or free_flow_traffic(
                network, inputs.trips, intervals_of(scenario), jobs
            )
            evs = all_ev_trips(scenario, inputs, times, jobs)
            routes = trajectories(evs, network, traffic, jobs)
    return TrafficResult(
        {"format": FORMAT, **traffic.summary, "ev_trips": len(evs), **journal_entries(journal)},
        traffic,
        inputs,
        evs.ids,
        routes,
        traffic_key(scenario, area),
    )

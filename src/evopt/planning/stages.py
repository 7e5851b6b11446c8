"""The runs that stop short of a plan: check, traffic and demand."""

from pathlib import Path

from evopt._errors import InputError
from evopt._journal import recording, stage
from evopt._words import worded
from evopt.data.traffic import TravelTimes
from evopt.output.folder import ResultFolder
from evopt.output.result_files import ESTIMATED_OD, od_table
from evopt.planning.prepare.area import read_area
from evopt.planning.prepare.days import all_ev_trips, demand_model, draw_days
from evopt.planning.prepare.input_summary import describe
from evopt.planning.prepare.preflight import check_plannable, check_room_for_traffic
from evopt.planning.prepare.travel_times import traffic_key, with_sites, with_traffic
from evopt.planning.results.check import CheckResult
from evopt.planning.results.demand import DEMAND_FILES, DemandResult
from evopt.planning.results.summary import RESULTS_FORMAT, journal_entries
from evopt.planning.results.tables import trips_table
from evopt.planning.results.traffic import TrafficResult
from evopt.scenario import Scenario, intervals_of, years_of
from evopt.traffic.freeflow import free_flow_traffic
from evopt.traffic.trajectories import trajectories


def run_check(scenario: Scenario, jobs: int) -> CheckResult:
    facts: dict[str, str] = {}
    problems: tuple[str, ...] = ()
    with recording() as journal:
        try:
            area = read_area(scenario, jobs)
            with worded(scenario.currency, scenario.units):
                facts = dict(describe(area.inputs, area.skims))
            free_flow = with_sites(area.inputs, TravelTimes(area.skims), jobs)
            check_plannable(scenario, area.inputs, free_flow)
            demand_model(years_of(scenario)[-1], area.inputs, area.skims, jobs)
        except InputError as error:
            problems = error.problems
    return CheckResult(facts, journal.assumptions, journal.warnings, list(problems))


def run_demand(scenario: Scenario, jobs: int, folder: Path | None = None) -> DemandResult:
    with recording() as journal:
        area = read_area(scenario, jobs)
        inputs = area.inputs
        if folder is not None:
            ResultFolder(folder, "demand", inputs=inputs.files).check(
                [*DEMAND_FILES, *[ESTIMATED_OD] * scenario.demand.from_zones]
            )
        check_room_for_traffic(scenario, inputs)
        times = with_traffic(scenario, area, jobs)
        (day,) = draw_days(scenario, inputs, times, jobs).planning
    result = DemandResult(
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
    if folder is not None:
        result.write(folder)
    return result


def run_traffic(scenario: Scenario, jobs: int, folder: Path | None = None) -> TrafficResult:
    from evopt.output.traffic_files import FORMAT, TRAFFIC_FILES

    if scenario.network is None:
        raise InputError("There are no roads to put traffic on: give a [network], not [skims].")
    with recording() as journal:
        area = read_area(scenario, jobs)
        inputs, network = area.inputs, area.inputs.network
        assert network is not None
        if folder is not None:
            ResultFolder(folder, "traffic", inputs=inputs.files).check(TRAFFIC_FILES)
        check_room_for_traffic(scenario, inputs)
        times = with_traffic(scenario, area, jobs)
        with stage("trajectories", "Tracing the EVs' routes"):
            traffic = times.traffic or free_flow_traffic(
                network, inputs.trips, intervals_of(scenario), jobs
            )
            evs = all_ev_trips(scenario, inputs, times, jobs)
            routes = trajectories(evs, network, traffic, jobs)
    result = TrafficResult(
        {"format": FORMAT, **traffic.summary, "ev_trips": len(evs), **journal_entries(journal)},
        traffic,
        inputs,
        evs.ids,
        routes,
        traffic_key(scenario, area),
    )
    if folder is not None:
        result.write(folder)
    return result

"""A whole run, in order. Each step takes frozen values and returns one."""

from pathlib import Path

from evopt._journal import recording
from evopt.data.traffic import TravelTimes
from evopt.evaluation.assessment import assess
from evopt.evaluation.stress import stress_days, stress_table
from evopt.methods.decide import decide, evaluate_given
from evopt.methods.instance import Instance
from evopt.methods.limits import limits_at
from evopt.planning.prepare.area import read_area
from evopt.planning.prepare.days import draw_days
from evopt.planning.prepare.fresh_days import drawing_ahead
from evopt.planning.prepare.preflight import check_plannable, check_room_for_traffic
from evopt.planning.prepare.proposal import read_proposal, with_evaluation
from evopt.planning.prepare.travel_times import with_sites, with_traffic
from evopt.planning.results.assemble import build_results
from evopt.planning.results.plan import Plan, check_folder
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory
from evopt.scenario.cautions import warn_of_slips


def run(
    scenario: Scenario,
    jobs: int,
    *,
    stations: Path | InMemory | None = None,
    folder: Path | None = None,
    report: bool = True,
) -> Plan:
    """Plan, or evaluate the `stations` of a proposal."""
    with recording() as journal:
        if stations is not None:
            scenario = with_evaluation(scenario)
        area = read_area(scenario, jobs)
        proposal = None if stations is None else read_proposal(stations, scenario, area.inputs)
        inputs = proposal.inputs if proposal else area.inputs
        if folder is not None:
            check_folder(folder, "evaluate" if proposal else "plan", scenario, inputs.files, report)
        free_flow = with_sites(inputs, TravelTimes(area.skims), jobs)
        sites = proposal.sites if proposal else check_plannable(scenario, inputs, free_flow)
        warn_of_slips(scenario)
        limits_at(scenario, inputs, free_flow, sites)
        check_room_for_traffic(scenario, inputs)

        times = with_sites(inputs, with_traffic(scenario, area, jobs), jobs)
        days = draw_days(scenario, inputs, times, jobs, [] if proposal else [scenario])
        wanted, twice = scenario.evaluation.days, stress_days(scenario, days)
        with drawing_ahead(days, wanted, twice, jobs) as days:
            instance = Instance.of(scenario, inputs, sites, times, days, jobs)
            if proposal:
                decision = evaluate_given(instance, proposal.chargers, jobs)
            else:
                decision = decide(instance, jobs)
            assessment = assess(instance, decision, jobs)
            stress = stress_table(instance, decision.stations, jobs)
        results = build_results(instance, decision, assessment, journal, stress)
        plan = Plan(results, scenario, inputs.files, jobs)
        if folder is not None:
            plan.write(folder, report=report)
    return plan

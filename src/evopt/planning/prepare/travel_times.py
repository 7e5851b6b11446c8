"""The travel times that EVs meet: the study area's own, or those of a traffic simulation."""

from dataclasses import replace
from pathlib import Path

from evopt._journal import assume, stage, warn
from evopt.data.inputs import Inputs
from evopt.data.traffic import Traffic, TravelTimes, no_delays
from evopt.io.limits import require_skims
from evopt.planning.prepare.area import StudyArea
from evopt.scenario import Scenario, intervals_of
from evopt.traffic.site_skims import site_skims


def with_sites(inputs: Inputs, times: TravelTimes, jobs: int) -> TravelTimes:
    """Adds those to and from the sites that are on the road."""
    joins, known = inputs.joins, inputs.site_skims
    if joins is None or inputs.network is None:
        return times
    if times.traffic is None and known is not None and known.joins is joins:
        return replace(times, sites=known)
    delay_h = no_delays() if times.traffic is None else times.traffic.delay_h
    with stage("traffic", "Finding the paths to and from the sites"):
        return replace(times, sites=site_skims(joins, inputs.network, times.skims, delay_h, jobs))


def at_free_flow(inputs: Inputs, area: StudyArea, jobs: int) -> TravelTimes:
    """For the checks that come before any simulation. A user's own skims are as they are."""
    return with_sites(inputs, TravelTimes(area.skims), jobs)


def is_dynamic(scenario: Scenario) -> bool:
    """A list of EVs says nothing of the other traffic, so there is none to simulate."""
    wanted = scenario.network is not None and scenario.traffic.model == "dynamic"
    return wanted and scenario.demand.evs is None


def traffic_key(scenario: Scenario, area: StudyArea) -> str:
    """Equal for any two areas whose simulations would be."""
    from evopt.output.traffic_files import fingerprint

    inputs = area.inputs
    assert inputs.network is not None
    return fingerprint(
        inputs.network, inputs.trips, inputs.zones, scenario.traffic, intervals_of(scenario)
    )


def traffic_of(scenario: Scenario, area: StudyArea, jobs: int) -> Traffic | None:
    """Simulate the day's traffic or read it back; None where the area's skims stand."""
    inputs, reuse = area.inputs, scenario.traffic.reuse
    if inputs.network is None:
        if reuse is not None:
            warn("traffic.reuse is not used, because the scenario has its own skims.")
        return None
    if isinstance(reuse, Path):
        from evopt.output.traffic_files import read_traffic

        with stage("traffic", "Reading the earlier traffic simulation"):
            traffic = read_traffic(reuse, traffic_key(scenario, area))
        return traffic if is_dynamic(scenario) else None
    if not is_dynamic(scenario):
        cause = "" if inputs.trips else ", because a list of EVs says nothing of other traffic"
        assume(f"Travel times are free-flow, with no congestion{cause}.")
        return None

    from evopt.traffic.dynamic import simulate

    assert inputs.trips is not None
    require_skims(len(inputs.zones), intervals_of(scenario), 'traffic.model = "dynamic"')
    with stage("traffic", "Simulating the day's traffic"):
        return simulate(
            inputs.network, inputs.trips, scenario.traffic, intervals_of(scenario), jobs
        )

"""Reads a scenario's files, and checks the trips against the paths that there are."""

from dataclasses import dataclass, replace
from pathlib import Path

from evopt._journal import stage
from evopt.data.inputs import Inputs
from evopt.data.places import Skims
from evopt.data.traffic import no_delays
from evopt.io.inputs import read_inputs
from evopt.output.folder_manifest import SIMULATION_FILES
from evopt.planning.prepare.estimate import trips_from_zones
from evopt.planning.prepare.paths import drop_unreachable
from evopt.planning.prepare.plausibility import input_figures, judge
from evopt.scenario import Scenario, file_of, intervals_of
from evopt.traffic.departures import with_departures
from evopt.traffic.freeflow import free_flow_skims
from evopt.traffic.site_skims import site_skims


@dataclass(frozen=True)
class StudyArea:
    """What reading gives: the inputs, and the travel times before any traffic is simulated."""

    inputs: Inputs  # with departures, and without trips that have no path
    skims: Skims  # the user's own, or the network's at free flow


def read_area(scenario: Scenario, jobs: int) -> StudyArea:
    with stage("read", "Reading the inputs"):
        inputs = read_inputs(scenario)
    inputs = replace(inputs, files=(*_other_files(scenario), *inputs.files))
    with stage("traffic", "Finding the fastest paths"):
        if inputs.network is not None:
            skims = free_flow_skims(inputs.network, intervals_of(scenario), jobs)
            if inputs.joins is not None:
                to_sites = site_skims(inputs.joins, inputs.network, skims, no_delays(), jobs)
                inputs = replace(inputs, site_skims=to_sites)
        else:
            assert inputs.skims is not None
            skims = inputs.skims
        if scenario.demand.from_zones:
            inputs = replace(inputs, trips=trips_from_zones(scenario.demand, inputs, skims))
        figures = input_figures(scenario, inputs, skims)
        inputs = replace(drop_unreachable(inputs, skims), figures=figures)
        judge(scenario, figures)
        if inputs.trips is not None:
            trips = with_departures(
                inputs.trips,
                inputs.zones,
                inputs.detectors,
                inputs.purposes,
                scenario.demand.hours,
                network=inputs.network,
                crs=inputs.crs,
                jobs=jobs,
            )
            inputs = replace(inputs, trips=trips)
    return StudyArea(inputs, skims)


def _other_files(scenario: Scenario) -> list[Path]:
    """The scenario itself, and any simulation that it reuses."""
    files, reuse = [file_of(scenario)], scenario.traffic.reuse
    if isinstance(reuse, Path):
        files += [reuse / name for name in SIMULATION_FILES]
    return [file for file in files if file and file.is_file()]

"""What each target on the stations' places means. A new one is a function here.

Each function turns its setting into a `Cover` or a `CapitalShare`, or gives None if it is not set.
docs/architecture.md adds one, step by step.
"""

from evopt._errors import InputError
from evopt._journal import assume
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.data.targets import CapitalShare, Cover
from evopt.data.traffic import TravelTimes
from evopt.methods.instance import drive_h
from evopt.scenario.programme import TargetSettings


def residents_near_a_station(
    targets: TargetSettings, inputs: Inputs, times: TravelTimes, sites: Sites
) -> Cover | None:
    if (minutes := targets.coverage_min) is None:
        return None
    if inputs.zones.population is None or not inputs.zones.population.any():
        assume("No zone has a population, so coverage counts the ends of trips as residents.")
    return Cover(
        name="coverage_share",
        share=targets.coverage_share or 0,
        weights=inputs.residents(),
        covers=minutes * (1 + 1e-9) >= 60 * drive_h(inputs, times, sites).T,
        label=f"Residents within {minutes:g} min of a station",
        achievement=f"put {{}} of residents within {minutes:g} minute{'s' * (minutes != 1)}",
        details={"within_min": minutes},
    )


def capital_in_priority_zones(
    targets: TargetSettings, inputs: Inputs, sites: Sites
) -> CapitalShare | None:
    if not targets.priority_share:
        return None
    if (priority := inputs.zones.priority) is None or not priority.any():
        raise InputError(
            "targets.priority_share is set, but no zone is marked. Give the table of zones.path a "
            "column priority, with 1 for those zones."
        )
    return CapitalShare(
        name="priority_share",
        share=targets.priority_share,
        counts=priority[sites.zone],
        where="in a priority zone",
        label="New capital in priority zones",
        achievement="spend {} of new capital in priority zones",
    )


COVERS = [residents_near_a_station]

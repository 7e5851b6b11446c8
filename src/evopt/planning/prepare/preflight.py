"""Everything that can be refused before the long work, found in one go."""

from evopt._errors import InputError
from evopt._journal import warn
from evopt._memory import require_memory
from evopt.data.inputs import Inputs
from evopt.data.limits import BUDGET, WAIT
from evopt.data.sites import Sites, SiteTable
from evopt.data.traffic import TravelTimes
from evopt.io.reading import Reading
from evopt.methods.enumeration.search import check_size
from evopt.methods.limits import check_reachable, limits_at
from evopt.planning.prepare.area import StudyArea
from evopt.planning.prepare.commitments import Commitments
from evopt.planning.prepare.proposal import Proposal
from evopt.planning.prepare.sites import (
    charger_limits,
    check_caps,
    resolve_sites,
    warn_of_budget,
    with_types,
)
from evopt.planning.prepare.travel_times import at_free_flow, is_dynamic
from evopt.scenario import Scenario, follows_drivers
from evopt.scenario.cautions import warn_of_idle, warn_of_slips
from evopt.scenario.programme import shares_of
from evopt.traffic.capacities import check_capacities

_BYTES_PER_VEHICLE = 64  # at least: its ends and departure while they are drawn, before any route
_IDLE_WITH = {
    "integrated": ("plan.sizing",),
    "decomposed": ("plan.days",),
    "enumeration": ("plan.sizing", "plan.days", "plan.solver"),
}


def check_plannable(
    scenario: Scenario, area: StudyArea, free_flow: TravelTimes, commitments: Commitments | None
) -> Sites:
    """Return the sites that may have a charger, with their prices and limits."""
    found, inputs = Reading(), commitments.inputs if commitments else area.inputs
    if inputs.network is not None and is_dynamic(scenario):
        found.attempt(check_capacities, inputs.network)
    found.attempt(check_room_for_traffic, scenario, inputs)
    _warn_of_idle_settings(scenario)
    found.attempt(_check_model, scenario)
    warn_of_slips(scenario)
    found.attempt(check_caps, scenario, inputs.sites)
    sites = found.attempt(resolve_sites, scenario, inputs.sites, area.inputs.sites)
    if sites is not None and commitments:
        sites = found.attempt(commitments.fix, sites)
        if sites is not None:
            found.attempt(commitments.check, scenario, sites)
    if sites is not None:
        warn_of_budget(scenario, sites)
        # Traffic can only lengthen a drive, so what is out of reach at free flow stays so.
        if limits := found.attempt(limits_at, scenario, inputs, free_flow, sites):
            excluded = commitments and commitments.figures()["excluded"]
            found.attempt(check_reachable, limits, sites, has_exclusions=bool(excluded))
        if scenario.charger.types and not sites.typed.any() and not commitments:
            warn("Every site has its own power, so [[charger.types]] gives only prices.")
    # What is decided can make an enumeration small enough, so it is then checked as it starts.
    if scenario.plan.model == "enumeration" and not commitments:
        found.attempt(_check_enumeration, scenario, inputs.sites)
    if found.problems or sites is None:
        raise found.failure()
    return sites.take(sites.max_chargers > 0)


def check_proposal(scenario: Scenario, area: StudyArea, proposal: Proposal, jobs: int) -> None:
    """The same for stations that are only evaluated, which may break any limit."""
    warn_of_slips(scenario)
    if scenario.targets.model_fields_set:
        # This refuses a target that the inputs cannot measure, before any traffic is simulated.
        limits_at(
            scenario, proposal.inputs, at_free_flow(proposal.inputs, area, jobs), proposal.sites
        )


def _check_model(scenario: Scenario) -> None:
    """Refuse what only the integrated model can do."""
    model, budget, targets = scenario.plan.model, scenario.plan.budget, scenario.targets
    together = "sites and chargers to be decided together"
    needs = {
        f"{BUDGET} = {budget or 0:,.0f}": (budget is not None and model == "decomposed", together),
        WAIT: (targets.p95_wait_min is not None and model == "enumeration", "simulated queues"),
        **{key: (share > 0, together) for key, share in shares_of(targets).items()},
        "[[years]]": (bool(scenario.years), "several years to be planned together"),
        "[[charger.types]]": (len(scenario.charger.types) > 1, "each site's power to be chosen"),
    }
    problems = [
        f'{key} needs {what}, which the {model} model does not do. Set plan.model = "integrated".'
        for key, (is_set, what) in needs.items()
        if is_set and model != "integrated"
    ]
    if problems:
        raise InputError(*problems)


def check_room_for_traffic(scenario: Scenario, inputs: Inputs) -> None:
    if inputs.trips is not None and is_dynamic(scenario) and scenario.traffic.reuse is None:
        trips = float(inputs.trips.count[inputs.trips.origin != inputs.trips.destination].sum())
        require_memory(
            _BYTES_PER_VEHICLE * trips,
            f"Simulating the traffic of {trips:,.0f} trips",
            'Check their number, or set traffic.model = "free-flow".',
        )


def _warn_of_idle_settings(scenario: Scenario) -> None:
    """Those that a sweep's runs may differ in, though they share their reading."""
    model = scenario.plan.model
    if model != "decomposed" or scenario.targets.p95_wait_min is None:  # which uses plan.days
        warn_of_idle(scenario, f'With plan.model = "{model}"', *_IDLE_WITH[model])
    if not is_dynamic(scenario):
        warn_of_idle(scenario, "With no traffic to simulate", "traffic.iterations", "traffic.gap")
    if scenario.years:
        warn_of_idle(scenario, "With [[years]]", "demand.ev_share", "drivers.registered")
    elif scenario.demand.evs is not None:
        warn_of_idle(scenario, "With demand.evs", "demand.ev_share")
    elif follows_drivers(scenario) and scenario.drivers.registered is not None:
        warn_of_idle(scenario, "With drivers.registered", "demand.ev_share")
    if not scenario.evaluation.days:
        warn_of_idle(scenario, "With evaluation.days = 0", "evaluation.choice", "evaluation.stress")
    if scenario.sites.path is None and scenario.sites.existing is None:
        warn_of_idle(scenario, "With no table of sites", "sites.columns")


def _check_enumeration(scenario: Scenario, table: SiteTable) -> None:
    table = with_types(scenario, table)[0]
    fewest, most = charger_limits(scenario, table)
    usable = most >= fewest
    check_size(fewest[usable], most[usable], table.existing_chargers[usable])

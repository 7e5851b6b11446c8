"""Everything that can be refused before the long work, found in one go."""

from evopt._errors import InputError
from evopt.planning.city import is_dynamic
from evopt.planning.sites import check_limits
from evopt.planning.study import Study
from evopt.sizing.enumeration import check_size
from evopt.traffic.dynamic import check_capacities


def check_plannable(study: Study) -> None:
    problems: list[str] = []
    for check in (_check_roads, _check_sites):
        try:
            check(study)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def _check_roads(study: Study) -> None:
    if study.inputs.network is not None and is_dynamic(study.scenario):
        check_capacities(study.inputs.network)


def _check_sites(study: Study) -> None:
    check_limits(study.scenario, study.listed_sites)
    if study.scenario.plan.model == "enumeration":
        sites = study.sites
        check_size(sites.min_chargers, sites.max_chargers, sites.existing_chargers)

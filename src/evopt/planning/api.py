"""The library's functions. Each makes a study, and asks it one question."""

from os import PathLike
from typing import TYPE_CHECKING

from evopt._jobs import count_jobs
from evopt.planning.results.check import CheckResult
from evopt.planning.results.demand import DemandResult
from evopt.planning.results.plan import Plan
from evopt.planning.results.traffic import TrafficResult
from evopt.planning.stages import run_check, run_demand, run_traffic
from evopt.planning.steps import Steps
from evopt.planning.study import Study
from evopt.scenario import Scenario, require_scenario

if TYPE_CHECKING:
    from pandas import DataFrame


def plan(scenario: Scenario, *, jobs: int | None = None) -> Plan:
    """Choose stations and chargers, and replay them on fresh days.

    Args:
        scenario: The inputs and settings.
        jobs: Threads to use; one a core by default. It never changes the result.

    Returns:
        The stations, their EVs and load, and a summary.

    Raises:
        InputError: A file or setting is wrong.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> result = evopt.plan(scenario.with_overrides({"plan.max_stations": 1}))
        >>> len(result.stations)
        1
    """
    return Study(scenario, jobs=jobs).plan()


def evaluate(
    scenario: Scenario, stations: "DataFrame | str | PathLike[str]", *, jobs: int | None = None
) -> Plan:
    """Replay someone's stations on fresh days.

    Args:
        scenario: The inputs and settings.
        stations: A table, or the file that holds one. Each row has `chargers`, and a `site` of the
            scenario, a `zone`, or `lon` and `lat`.
        jobs: Threads to use; one a core by default. It never changes the result.

    Returns:
        The same tables and summary as `plan` gives.

    Raises:
        InputError: A file or setting is wrong, or a station cannot be placed.

    Examples:
        >>> import evopt, pandas
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> proposal = pandas.DataFrame({"zone": [3, 12], "chargers": [4, 6]})
        >>> evopt.evaluate(scenario, proposal).summary["chargers"]
        10
    """
    return Study(scenario, jobs=jobs).evaluate(stations)


def check(scenario: Scenario, *, jobs: int | None = None) -> CheckResult:
    """Read every input and say what was understood, without simulating or planning.

    Args:
        scenario: The inputs and settings.
        jobs: Threads to use; one a core by default.

    Returns:
        Facts, assumptions, warnings and problems. It is false if there is a problem.

    Raises:
        InputError: `jobs` is not a count. Faults in the inputs are returned, not raised.

    Examples:
        >>> import evopt
        >>> result = evopt.check(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
        >>> result.ready, result.facts["Coordinates"]
        (True, 'EPSG:4326')
    """
    return run_check(Steps(require_scenario(scenario), count_jobs(jobs)))


def simulate_traffic(scenario: Scenario, *, jobs: int | None = None) -> TrafficResult:
    """Put the day's trips on the scenario's network, by its `traffic.model`.

    Args:
        scenario: The inputs and settings. It needs a network.
        jobs: Threads to use; one a core by default. It never changes the result.

    Returns:
        Skims, link volumes, the EVs' routes and a summary.

    Raises:
        InputError: A file or setting is wrong, or the scenario has skims in place of a network.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> evopt.simulate_traffic(scenario).summary["stuck"]
        0
    """
    return run_traffic(Study(scenario, jobs=jobs))


def sample_demand(scenario: Scenario, *, jobs: int | None = None) -> DemandResult:
    """Draw the EVs that need a charge on the first planning day.

    Args:
        scenario: The inputs and settings.
        jobs: Threads to use; one a core by default. It never changes the result.

    Returns:
        The EVs, which are those of `plan(scenario).evs`, and a summary.

    Raises:
        InputError: A file or setting is wrong.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> demand = evopt.sample_demand(scenario)
        >>> len(demand.evs) == demand.summary["evs_charging"]
        True
    """
    return run_demand(Study(scenario, jobs=jobs))

"""`Study`. Its methods show a whole run, in order."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from evopt._jobs import count_jobs
from evopt._journal import Journal, assume, recording
from evopt.charging.option_lists import OptionLists
from evopt.evaluation.assessment import assess
from evopt.evaluation.comparison import replay_both
from evopt.evaluation.stress import stress_table
from evopt.methods.decide import decide, evaluate_given
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance
from evopt.planning.prepare.commitments import Commitments
from evopt.planning.prepare.preflight import check_proposal
from evopt.planning.prepare.proposal import (
    Proposal,
    StationTable,
    TableSource,
    read_proposal,
    source_of,
    warn_of_deleted_rows,
)
from evopt.planning.results.assemble import build_results
from evopt.planning.results.comparison import Comparison
from evopt.planning.results.comparison_tables import comparison_results
from evopt.planning.results.plan import Plan
from evopt.planning.steps import Steps
from evopt.scenario import Scenario, require_scenario
from evopt.scenario.overrides import names_a_file


class Study:
    """One scenario, kept in memory so that many questions about it are quick and comparable.

    Making a study reads the scenario's files, once. Traffic is simulated and days are drawn when a
    question first needs them. Its answers equal those of `evopt.plan` and `evopt.evaluate`, and no
    question changes the answer to another. Threads may share a study.

    Args:
        scenario: The inputs and settings.
        jobs: Threads to use for each question; one a core by default. It never changes a result.

    Raises:
        InputError: A file or setting is wrong.

    Examples:
        >>> import evopt
        >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
        >>> stations = study.plan().stations
        >>> study.compare(stations, stations.iloc[1:]).summary["cost_change"] > 0
        True
    """

    def __init__(self, scenario: Scenario, *, jobs: int | None = None) -> None:
        self._start(Steps(require_scenario(scenario), count_jobs(jobs)))

    def _start(self, steps: Steps) -> None:
        self._steps = steps
        self._option_lists = OptionLists()
        steps.area()

    @property
    def scenario(self) -> Scenario:
        """The inputs and settings."""
        return self._steps.scenario

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Study":
        """A study with other settings, which redoes only the steps that they reach.

        Args:
            overrides: Values by dotted key, as for `Scenario.with_overrides`.

        Returns:
            The new study. This one stays as it is.

        Raises:
            InputError: A setting is wrong, or a file that it names.

        Examples:
            >>> import evopt
            >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
            >>> len(study.with_overrides({"plan.max_stations": 1}).plan().stations)
            1
        """
        return study_of(self._steps_for(overrides))

    def plan(self, *, keep: StationTable | None = None, exclude: Iterable[str | int] = ()) -> Plan:
        """Choose stations and chargers around what is decided, and replay them on fresh days.

        Args:
            keep: Stations to build exactly as they are listed, as a table like that of `evaluate`.
                They count towards every limit and target.
            exclude: The ids of sites at which to build nothing.

        Returns:
            The stations, their EVs and load, and a summary.

        Raises:
            InputError: A setting is wrong, a site is unknown, or the limits cannot be kept.

        Examples:
            >>> import evopt
            >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
            >>> stations = study.plan().stations
            >>> lost = stations.site[0]
            >>> lost in study.plan(keep=stations.iloc[1:], exclude=[lost]).stations.site.tolist()
            False
        """
        steps = self._steps
        source = None if keep is None else source_of(keep, "keep")
        with recording() as journal:
            commitments = Commitments.read(source, exclude, steps.scenario, steps.area().inputs)
            instance = steps.to_plan(commitments)
            with steps.days().drawing_ahead(steps.scenario.evaluation.days, steps.jobs):
                # The location problem that the study keeps is the one with nothing decided.
                locate = None if commitments else partial(steps.location, instance)
                decision = decide(instance, steps.jobs, locate)
                return self._plan_of(steps, instance, decision, commitments, journal)

    def evaluate(self, stations: StationTable) -> Plan:
        """Replay someone's stations on fresh days.

        Args:
            stations: A table, or the file that holds one. Each row has `chargers`, and a `site` of
                the scenario, a `zone`, or `lon` and `lat`.

        Returns:
            The same tables and summary as `plan` gives.

        Raises:
            InputError: A setting is wrong, or a station cannot be placed.

        Examples:
            >>> import evopt, pandas
            >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
            >>> study.evaluate(pandas.DataFrame({"zone": [3], "chargers": [4]})).summary["chargers"]
            4
        """
        with recording() as journal:
            steps = self._with_fresh_days()
            proposal = _proposal(steps, source_of(stations, "stations"), to_compare=False)
            instance = steps.instance(proposal.inputs, proposal.sites, to_plan=False)
            with steps.days().drawing_ahead(steps.scenario.evaluation.days, steps.jobs):
                decision = evaluate_given(instance, proposal.chargers, steps.jobs)
                return self._plan_of(steps, instance, decision, None, journal)

    def compare(self, before: StationTable, after: StationTable) -> Comparison:
        """Replay two sets of stations on the same fresh days, and take the differences.

        Args:
            before: A table like that of `evaluate`. Existing stations that it leaves out stay as
                they are, so a table with no rows means building nothing.
            after: Another. In either, a row may give an existing station fewer chargers than it
                has, and 0 closes it.

        Returns:
            The changes, after less before, with their confidence intervals.

        Raises:
            InputError: A setting is wrong, or a station cannot be placed.

        Examples:
            >>> import evopt, pandas
            >>> study = evopt.Study(evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml"))
            >>> before = pandas.DataFrame({"zone": [3, 12], "chargers": [2, 2]})
            >>> study.compare(before, before.assign(chargers=[2, 3])).summary["capital_change"]
            33750.0
        """
        with recording() as journal:
            steps = self._with_fresh_days()
            sources = source_of(before, "before"), source_of(after, "after")
            proposals = [_proposal(steps, each, to_compare=True) for each in sources]
            warn_of_deleted_rows(*proposals)
            proposals = [proposal.without_empty_sites() for proposal in proposals]
            instances = [steps.instance(p.inputs, p.sites, to_plan=False) for p in proposals]
            chargers = [proposal.chargers for proposal in proposals]
            old, new = replay_both(instances, chargers, self._option_lists, steps.jobs)
            results = comparison_results(instances[0], old, new, list(map(str, sources)), journal)
        files = tuple(file for proposal in proposals for file in proposal.inputs.files)
        return Comparison(results, steps.scenario, files)

    def __repr__(self) -> str:
        inputs = self._steps.area().inputs
        return f"<Study: {len(inputs.zones):,} zones, {len(inputs.sites.ids):,} sites>"

    def _plan_of(
        self,
        steps: Steps,
        instance: Instance,
        decision: Decision,
        commitments: Commitments | None,
        journal: Journal,
    ) -> Plan:
        """The steps after a decision: evaluate, stress and tabulate."""
        jobs = steps.jobs
        assessment = assess(instance, decision, self._option_lists, jobs)
        stress = stress_table(instance, decision.stations, jobs)
        figures = commitments.figures() if commitments else None
        results = build_results(instance, decision, assessment, stress, figures, journal)
        return Plan(
            results, steps.scenario, instance.inputs.files, jobs, fitted_scenario=instance.scenario
        )

    def _steps_for(self, overrides: Mapping[str, Any]) -> Steps:
        steps = self._steps
        other = Steps.sharing(steps.scenario.with_overrides(overrides), steps.jobs, [steps])
        # Whoever names the same file again has changed it, and wants it read.
        if other.memos.area is steps.memos.area and names_a_file(overrides):
            return Steps(other.scenario, other.jobs)
        return other

    def _with_fresh_days(self) -> Steps:
        if self.scenario.evaluation.days > 0:
            return self._steps
        steps = self._steps_for({"evaluation.days": None})
        days = steps.scenario.evaluation.days
        assume(f"evaluation.days = 0 would leave nothing to evaluate, so it is {days}.")
        return steps


def steps_of(study: Study) -> Steps:
    """For the rest of evopt, since a study's steps are no part of its public face."""
    return study._steps


def study_of(steps: Steps) -> Study:
    study = object.__new__(Study)
    study._start(steps)
    return study


def _proposal(steps: Steps, source: TableSource, *, to_compare: bool) -> Proposal:
    area = steps.area()
    proposal = read_proposal(source, steps.scenario, area.inputs, to_compare=to_compare)
    check_proposal(steps.scenario, area, proposal, steps.jobs)
    return proposal

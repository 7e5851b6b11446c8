"""A plan's summary."""

from copy import deepcopy

import numpy as np

from evopt import __version__
from evopt._journal import Journal
from evopt.charging.stations import load_kw, session_sums
from evopt.data.summary import CommitmentFigures, JournalEntries, LocationFigures, Summary
from evopt.evaluation.assessment import Assessment
from evopt.evaluation.ledger import ledger_figures
from evopt.location.problem import Location
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance

RESULTS_FORMAT = 1


def summarise(
    instance: Instance,
    decision: Decision,
    assessment: Assessment,
    commitments: CommitmentFigures | None,
    journal: Journal,
) -> Summary:
    evaluation, unbuilt, traffic = (
        assessment.evaluation,
        assessment.build_nothing,
        instance.times.traffic,
    )
    # A study keeps the figures of its inputs and traffic, so a caller must get copies to change.
    assert instance.inputs.figures is not None
    stations, outcome = decision.stations, decision.outcomes[0]
    sites = stations.sites
    on_stations, on_chargers = (float(part.sum()) for part in sites.capital(stations.chargers))
    peak_interval = int(load_kw(outcome).sum(axis=0).argmax())
    return {
        "format": RESULTS_FORMAT,
        "evopt_version": __version__,
        "model": decision.model,
        "demand_model": "listed"
        if instance.inputs.evs is not None
        else instance.scenario.demand.model,
        "generated": instance.inputs.generated,
        "inputs": deepcopy(instance.inputs.figures),
        "stations": len(stations),
        "new_stations": int(np.sum(~sites.exists)),
        "existing_stations": int(sites.exists.sum()),
        "chargers": int(stations.chargers.sum()),
        "new_chargers": int(np.sum(stations.chargers - sites.existing_chargers)),
        "existing_chargers": int(sites.existing_chargers.sum()),
        "capital": {
            "stations": on_stations,
            "chargers": on_chargers,
            "total": on_stations + on_chargers,
        },
        **stations.totals(outcome),
        "coincident_peak_start_h": peak_interval * 24 / stations.intervals,
        "sessions": session_sums(outcome).figures(int(stations.chargers.sum())),
        "calibration": assessment.calibration,
        "wait_source": decision.wait_source,
        "location": _location(decision.location) if decision.location else None,
        "objective": decision.objective,
        "traffic": deepcopy(traffic.summary) if traffic else None,
        "only_option_stations": assessment.only_option_stations.tolist(),
        "evaluation": evaluation.summary if evaluation else None,
        "build_nothing": unbuilt.summary if unbuilt else None,
        "targets": assessment.targets,
        "without_targets": assessment.without_targets,
        "access": assessment.access.groups,
        "ledger": None if assessment.ledger is None else ledger_figures(assessment.ledger),
        "commitments": commitments,
        **journal_entries(journal),
    }


def _location(found: Location) -> LocationFigures:
    return {
        "solver": found.solver,
        "objective": found.objective,
        "lower_bound": found.lower_bound,
        "gap": found.gap,
    }


def journal_entries(journal: Journal) -> JournalEntries:
    return {
        "assumptions": list(journal.assumptions),
        "warnings": list(journal.warnings),
        "seconds": {name: round(seconds, 3) for name, seconds in journal.seconds.items()},
    }

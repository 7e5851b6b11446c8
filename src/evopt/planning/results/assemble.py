"""Lays a decision and its assessment out as tables and a summary."""

import numpy as np
import pandas as pd

from evopt._journal import Journal, stage
from evopt.data.results import Results
from evopt.data.summary import CommitmentFigures
from evopt.evaluation.assessment import Assessment
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance
from evopt.planning.results import tables
from evopt.planning.results.build_out import build_out_tables
from evopt.planning.results.summary import summarise


def build_results(
    instance: Instance,
    decision: Decision,
    assessment: Assessment,
    stress: pd.DataFrame | None,
    commitments: CommitmentFigures | None,
    journal: Journal,
) -> Results:
    with stage("results", "Tabulating the results"):
        stations = tables.stations_table(instance, decision, assessment)
        evs = tables.evs_table(instance, decision)
        profile = tables.profile_table(decision, assessment.evaluation)
        layers = tables.map_layers(instance.inputs, decision.outcomes[0], instance.days.planning)
        build_out = {}
        if instance.scenario.years:
            standing = [*decision.earlier, decision.stations]
            build_out = vars(build_out_tables(instance, standing, assessment.by_year))
        drive_min = assessment.access.drive_min
        layers.zones["drive_min"] = np.where(np.isinf(drive_min), np.nan, drive_min)
    return Results(
        stations=stations,
        evs=evs,
        profile=profile,
        summary=summarise(instance, decision, assessment, commitments, journal),
        sizing_curves=assessment.sizing_curves,
        history=pd.DataFrame(decision.history, columns=["step", "objective", "lower_bound"]),
        sessions=assessment.sessions,
        log=instance.inputs.sessions,
        estimated_trips=instance.inputs.trips if instance.scenario.demand.from_zones else None,
        limits=assessment.limits,
        ledger=assessment.ledger,
        stress=stress,
        **build_out,
        **vars(layers),
    )

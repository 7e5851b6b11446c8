"""Checks a command's output folder before the long work."""

from collections.abc import Iterable
from pathlib import Path

from evopt.output.folder import ResultFolder
from evopt.output.folder_manifest import Command
from evopt.output.result_files import COMPARISON_FILES, ESTIMATED_OD, REPORT, names_for
from evopt.output.scenario_file import scenario_names
from evopt.planning.results.demand import DEMAND_FILES
from evopt.planning.study import Study, steps_of


def check_folder(
    study: Study, command: Command, folder: Path, *tables: Path | None, report: bool = True
) -> None:
    """Refuse now what writing a command's results would refuse after the long work.

    `tables` are the files of stations that the command will read, which it must not overwrite.
    """
    scenario, files = study.scenario, steps_of(study).area().inputs.files
    target = ResultFolder(folder, command, inputs=[*files, *filter(None, tables)])
    names: Iterable[str]
    if command == "traffic":
        from evopt.output.traffic_files import TRAFFIC_FILES

        names = TRAFFIC_FILES
    elif command == "demand":
        names = [*DEMAND_FILES, *[ESTIMATED_OD] * scenario.demand.from_zones]
    elif command == "compare":
        names = [*COMPARISON_FILES, *scenario_names(scenario, target.path)]
    else:
        names = (name for name in names_for(scenario, target.path) if report or name != REPORT)
    target.check(names)

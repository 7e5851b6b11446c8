"""`evopt demo`."""

from pathlib import Path
from typing import Any

from evopt._journal import progress
from evopt.demo.files import write_city
from evopt.output.folder import ResultFolder
from evopt.planning.folders import check_folder
from evopt.planning.results.plan import Plan
from evopt.planning.study import Study
from evopt.scenario import Scenario


def run_demo(size: str, folder: Path, overrides: dict[str, Any], jobs: int, report: bool) -> Plan:
    ResultFolder(folder, "plan", inputs=()).check([])  # before the inputs there are replaced
    progress("Generating the city")
    with ResultFolder(folder / "inputs", "demo", inputs=()).replacing() as staging:
        name = write_city(size, staging).name
    study = Study(Scenario.from_toml(folder / "inputs" / name, overrides), jobs=jobs)
    check_folder(study, "plan", folder, report=report)
    plan = study.plan()
    plan.write(folder, report=report)
    return plan

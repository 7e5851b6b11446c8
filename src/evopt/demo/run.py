"""`evopt demo`."""

from pathlib import Path
from typing import Any

from evopt._journal import progress
from evopt.demo.files import write_city
from evopt.output.folder import ResultFolder
from evopt.planning.results.plan import Plan
from evopt.planning.run import run
from evopt.scenario import Scenario


def run_demo(size: str, folder: Path, overrides: dict[str, Any], jobs: int, report: bool) -> Plan:
    ResultFolder(folder, "plan", inputs=()).check([])  # before the inputs there are replaced
    progress("Generating the city")
    with ResultFolder(folder / "inputs", "demo", inputs=()).replacing() as staging:
        name = write_city(size, staging).name
    scenario = Scenario.from_toml(folder / "inputs" / name, overrides)
    return run(scenario, jobs, folder=folder, report=report)

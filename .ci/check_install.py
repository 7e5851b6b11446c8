"""Installs a wheel or a git URL in a clean environment outside the checkout, and runs the demo."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGED = """
from importlib.metadata import distribution
package = distribution("evopt-charging")
names = {str(path) for path in package.files}
compiled = [name for name in names if name.endswith(".abi3.so")]
assert compiled and "abi3" in package.read_text("WHEEL")
missing = {"evopt/py.typed", *(name.replace(".abi3.so", ".pyi") for name in compiled)} - names
assert not missing, missing
"""
# The tests that lean most on other packages: files, flags, HiGHS on a thread and in a child, Dask.
ON_THE_OLDEST = [
    "tests/io",
    "tests/output",
    "tests/cli",
    "tests/location/test_highs_runner.py",
    "tests/sweeps/test_cluster.py",
]


def oldest_requirements():
    """Each dependency at exactly its lower bound, the extras' too, and what the tests need."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    bounded = project["dependencies"] + extras
    if open_ended := [each for each in bounded if ">=" not in each.partition(";")[0]]:
        sys.exit(f"pyproject.toml: give a lower bound for {', '.join(open_ended)}")
    return [each.replace(">=", "==", 1) for each in bounded] + settings["dependency-groups"]["test"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("--oldest", action="store_true", help="use and test the lower bounds")
    given = parser.parse_args()
    source = given.source if given.source.startswith("git+") else Path(given.source).resolve()
    wanted = [source, *(oldest_requirements() if given.oldest else [])]
    environment = os.environ | {"PYTHONPATH": "", "EVOPT_DATA_DIR": ""}

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venv.create(folder / "env", with_pip=True)
        python, evopt = (folder / "env" / "bin" / name for name in ("python", "evopt"))

        def run(*command, cwd=folder):
            subprocess.run(command, cwd=cwd, env=environment, check=True)

        run(python, "-m", "pip", "install", "--quiet", "--no-compile", *wanted)
        run(python, "-c", PACKAGED)
        run(evopt, "demo")
        assert json.loads((folder / "evopt-demo" / "summary.json").read_bytes())["stations"] > 0
        assert (folder / "evopt-demo" / "report.html").is_file()
        if given.oldest:
            options = ("-q", "-p", "no:benchmark", "-p", "no:cacheprovider", "-k", "not ctrl_c")
            run(python, "-m", "pytest", *options, *ON_THE_OLDEST, cwd=ROOT)


main()

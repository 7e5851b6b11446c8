"""Runs the examples in the README and docs/, and follows their links."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import evopt
from evopt import Scenario
from evopt.demo import write_city
from evopt.scenario.base import Table
from scripts import write_settings
from tests.town import write_town

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
NEEDS_BASH = pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for bash")
# `curl -fL URL -o FILE` copies the public data's file of that name, so no test needs a network.
COMMANDS = """
evopt() { "$PYTHON" -m evopt "$@"; }
curl() { cp "$EVOPT_DATA_DIR/porto-alegre/${2##*/}" "$4"; }
"""


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        if page != TUTORIAL
        for number, code in enumerate(pattern.findall(page.read_text(encoding="utf-8")))
        if language != "sh" or re.search("^evopt ", code, re.MULTILINE)
    ]


def run_in_bash(code, folder, data_dir=""):
    environment = os.environ | {"PYTHON": sys.executable, "EVOPT_DATA_DIR": str(data_dir)}
    command = ["bash", "-ec", COMMANDS + code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


@pytest.fixture
def workplace(tmp_path):
    """What the examples take for granted: the demo has been run, and my-city holds some files."""
    (tmp_path / "evopt-demo" / "inputs").mkdir(parents=True)
    write_city("small", tmp_path / "evopt-demo" / "inputs")
    write_town(tmp_path / "my-city").unlink()
    return tmp_path


@pytest.mark.parametrize("name", evopt.__all__)
def test_a_public_name_is_documented_and_its_examples_run(name, workplace, monkeypatch):
    monkeypatch.chdir(workplace)
    public, runner = getattr(evopt, name), doctest.DocTestRunner()
    assert ">>>" in public.__doc__
    if inspect.isfunction(public):
        parts = (*inspect.signature(public).parameters, "Returns", "Raises")
        assert [part for part in parts if f"{part}:" not in public.__doc__] == []
    results = [runner.run(test) for test in doctest.DocTestFinder().find(public, globs={})]
    assert sum(result.attempted for result in results) > sum(r.failed for r in results) == 0


@pytest.mark.parametrize("code", blocks("python"))
def test_python_example(code, workplace):
    subprocess.run([sys.executable, "-c", code], cwd=workplace, check=True)


def test_the_notebook_runs_and_shows_a_plan_and_two_comparisons(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "study.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", {})
    ]
    assert sum("New capital" in page for page in pages) == 3
    assert sum("at 95%" in page for page in pages) == 2


@NEEDS_BASH
@pytest.mark.parametrize("code", blocks("sh"))
def test_shell_example(code, workplace, request):
    data_dir = request.getfixturevalue("data_dir") if "EVOPT_DATA_DIR" in code else ""
    run_in_bash(code, workplace, data_dir)


@NEEDS_BASH
@pytest.mark.timeout(400)
def test_the_tutorial_runs_to_its_end(tmp_path, data_dir):
    """A TOML block names its file in its first line, and a text block quotes the last output."""
    page = TUTORIAL.read_text(encoding="utf-8")
    steps = re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    printed = ""
    for language, code in steps[1:]:  # the first installs evopt
        if language == "sh":
            printed = run_in_bash(code, tmp_path, data_dir)
        elif language == "toml":
            first = code.splitlines()[0]
            with (tmp_path / first.split()[-1]).open("a" if "add to" in first else "w") as file:
                file.write(code)
        else:
            assert [line for line in code.splitlines() if line not in printed] == []
    assert (tmp_path / "build-out" / "phases.csv").is_file()


@pytest.mark.parametrize("code", blocks("toml"))
def test_settings_example(code, workplace):
    base = Scenario.from_toml(workplace / "evopt-demo" / "inputs" / "scenario.toml")
    assert base.with_overrides(tomllib.loads(code)) != base


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in readme] == []


def test_the_citation_is_of_this_release():
    assert f"\nversion: {evopt.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: evopt\.(\w+)", page, re.MULTILINE)) == sorted(evopt.__all__)


def test_the_settings_page_follows_the_models():
    written = write_settings.PAGE.read_text(encoding="utf-8")
    assert written == write_settings.page(), "run `make settings`"


def test_a_setting_needs_a_description():
    class Lights(Table):
        colour: str = "green"
        """Of a free charger."""
        watts: int = 5

    with pytest.raises(SystemExit, match=r"lights\.watts has no description"):
        list(write_settings.sections(Lights, "lights", "[lights]"))

"""Commands and their flags. Each imports its work when it runs, which keeps --help quick."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evopt import __version__
from evopt._jobs import count_jobs
from evopt._words import worded
from evopt.cli.terminal import Terminal, running

if TYPE_CHECKING:
    from evopt.output.folder_manifest import Command
    from evopt.planning.results.plan import Plan
    from evopt.planning.study import Study

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario's TOML file.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where results go.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting; may be repeated."),
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Threads; by default, one a core.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html.")]


class Size(StrEnum):
    """The generated cities that `evopt demo` offers."""

    small = "small"
    medium = "medium"
    large = "large"


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"evopt {__version__}")
        raise typer.Exit


@app.callback()
def _evopt(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Where to build DC fast-charging stations, and how many chargers each needs.

    Try `evopt demo`, then `evopt init FOLDER` on your own files.
    """


@app.command()
def demo(
    size: Annotated[Size, typer.Option(help="21, 92 or 301 zones.")] = Size.medium,
    output: Output = Path("evopt-demo"),
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
) -> None:
    """Plan a generated city, and leave its inputs as a template."""
    with running(quiet) as terminal:
        from evopt.cli import arguments, summaries
        from evopt.demo.run import run_demo

        overrides = arguments.overrides(settings)
        result = run_demo(size.value, output, overrides, count_jobs(jobs), not no_report)
        with worded(overrides.get("currency") or "$", "us"):
            terminal.show(summaries.plan(result, output, not no_report))
        terminal.show([("Template", f"{output / 'inputs'} holds the inputs and their scenario")])


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where your files are.")],
    quiet: Quiet = False,
) -> None:
    """Write FOLDER/scenario.toml from the files found there."""
    with running(quiet) as terminal:
        from evopt.io.init import write_scenario

        path = write_scenario(folder)
        terminal.show([("Wrote", str(path)), ("Next", f"read it, then run: evopt check {path}")])


@app.command()
def check(
    scenario: ScenarioFile, settings: Settings = None, jobs: Jobs = None, quiet: Quiet = False
) -> None:
    """Read everything, and say what was understood."""
    with running(quiet) as terminal:
        from evopt._errors import InputError
        from evopt.cli import arguments, summaries
        from evopt.planning.api import check
        from evopt.scenario.cautions import open_guesses

        given = arguments.scenario(scenario, settings)
        result = check(given, jobs=jobs)
        terminal.show([*result.facts.items(), *summaries.assumed(result.assumptions)])
        if result.problems:
            raise InputError(*result.problems)
        warnings = f", with {len(result.warnings)} warning(s)" if result.warnings else ""
        if guesses := [key for key, _ in open_guesses(given)]:
            remedy = "check each, then delete its line under [unconfirmed]"
            terminal.show([("Unconfirmed", f"{', '.join(guesses)}; {remedy}")])
        terminal.show([("Result", f"ready to plan{warnings}")])


@app.command()
def traffic(
    scenario: ScenarioFile,
    output: Output,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
) -> None:
    """Simulate the day's traffic: skims, volumes and EV routes."""
    with running(quiet) as terminal:
        from evopt.cli import summaries
        from evopt.planning.stages import run_traffic

        result = run_traffic(_study("traffic", scenario, settings, jobs, output))
        result.write(output)
        terminal.show(summaries.traffic(result.summary, output))


@app.command()
def demand(
    scenario: ScenarioFile,
    output: Output,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
) -> None:
    """List the EVs that need a charge."""
    with running(quiet) as terminal:
        from evopt.cli import summaries
        from evopt.planning.stages import run_demand

        result = run_demand(_study("demand", scenario, settings, jobs, output))
        result.write(output)
        terminal.show(summaries.demand(result.summary, output))


@app.command()
def plan(
    scenario: ScenarioFile,
    output: Output,
    keep: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Stations to build as they are listed."),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="SITE", help="A site to build nothing at; may be repeated."),
    ] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
) -> None:
    """Choose stations and chargers."""
    with running(quiet) as terminal:
        from evopt.cli import arguments

        kept = arguments.only("--keep", keep)
        study = _study("plan", scenario, settings, jobs, output, kept, report=not no_report)
        result = study.plan(keep=kept, exclude=exclude or ())
        _hand_over(terminal, study, result, output, not no_report)


@app.command()
def evaluate(
    scenario: ScenarioFile,
    stations: Annotated[Path, typer.Option(metavar="FILE", help="A table of site and chargers.")],
    output: Output,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
) -> None:
    """Replay any table of stations on fresh days."""
    with running(quiet) as terminal:
        study = _study("evaluate", scenario, settings, jobs, output, stations, report=not no_report)
        _hand_over(terminal, study, study.evaluate(stations), output, not no_report)


@app.command()
def compare(
    scenario: ScenarioFile,
    before: Annotated[Path, typer.Argument(metavar="BEFORE", help="A table of site and chargers.")],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="Another; 0 closes a station.")],
    output: Output,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
) -> None:
    """Replay two tables of stations on the same days, and give the difference."""
    with running(quiet) as terminal:
        from evopt.cli import summaries

        study = _study("compare", scenario, settings, jobs, output, before, after)
        result = study.compare(before, after)
        result.write(output)
        with worded(study.scenario.currency, study.scenario.units):
            terminal.show(summaries.comparison(result, output))
        terminal.show(summaries.prices(study.scenario))


@app.command()
def sweep(
    scenario: ScenarioFile,
    output: Output,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B", help="A setting and its values; may be repeated."),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds for each combination.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    quiet: Quiet = False,
) -> None:
    """Plan a grid of settings and seeds, and compare them."""
    with running(quiet) as terminal:
        from evopt import sweeps
        from evopt.cli import arguments, summaries

        base, grid = arguments.scenario(scenario, settings), arguments.grid(vary)
        table = sweeps.sweep(base, grid, seeds=seeds, scheduler=scheduler, jobs=jobs, folder=output)
        with worded(base.currency, base.units):
            terminal.show(summaries.sweep(table, list(grid), output))


def _study(
    command: "Command",
    scenario: Path,
    settings: list[str] | None,
    jobs: int | None,
    output: Path,
    *tables: Path | None,
    report: bool = True,
) -> "Study":
    """Reads the scenario, and makes sure that the command's results can be written."""
    from evopt.cli import arguments
    from evopt.planning.folders import check_folder
    from evopt.planning.study import Study

    study = Study(arguments.scenario(scenario, settings), jobs=jobs)
    check_folder(study, command, output, *tables, report=report)
    return study


def _hand_over(
    terminal: Terminal, study: "Study", plan: "Plan", output: Path, report: bool
) -> None:
    from evopt.cli import summaries

    plan.write(output, report=report)
    with worded(study.scenario.currency, study.scenario.units):
        terminal.show(summaries.plan(plan, output, report))
    terminal.show(summaries.prices(study.scenario))

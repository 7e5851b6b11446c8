import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pandas as pd
import pytest
from typer.testing import CliRunner

from evopt.cli import arguments
from evopt.cli.commands import app
from evopt.data.results import MANIFEST
from evopt.output.result_files import COMPARISON_FILES
from tests.town import write_town


def evopt(*words, status=0):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def toml(tmp_path):
    return write_town(tmp_path / "town")


def test_the_demo_is_labelled_repeats_and_leaves_a_template(tmp_path):
    shown = evopt("demo", "--size", "small", "-o", tmp_path).stdout
    assert "This city is generated" in shown
    assert "This city is generated" in (tmp_path / "report.html").read_text(encoding="utf-8")
    stations = (tmp_path / "stations.csv").read_bytes()
    evopt("demo", "--size", "small", "-o", tmp_path, "--jobs", 1)
    shown = evopt("plan", tmp_path / "inputs" / "scenario.toml", "-o", tmp_path / "own").stdout
    assert "This city is generated" in shown
    assert (
        contents(tmp_path)["stations.csv"] == contents(tmp_path / "own")["stations.csv"] == stations
    )


def test_the_demo_never_overwrites_a_template_that_was_edited(tmp_path):
    evopt("demo", "--size", "small", "-o", tmp_path, "--no-report")
    (od := tmp_path / "inputs" / "od.csv").write_text("origin,destination,trips\n1,2,3\n")
    assert "od.csv" in evopt("demo", "--size", "small", "-o", tmp_path, status=2).stderr
    assert od.read_text().endswith("1,2,3\n")


def test_init_check_plan_and_evaluate_follow_one_another(toml, tmp_path):
    toml.unlink()
    evopt("init", toml.parent)
    scenario = toml.parent / "scenario.toml"
    assert "ready to plan" in evopt("check", scenario).stdout
    shown = evopt("plan", scenario, "-o", tmp_path / "plan").stdout
    summary = json.loads((tmp_path / "plan" / "summary.json").read_bytes())
    assert f"{summary['stations']} stations and {summary['chargers']} chargers" in shown
    assert summary["traffic"]["stuck"] == 0

    stations = tmp_path / "plan" / "stations.csv"
    quiet = evopt("evaluate", scenario, "--stations", stations, "-o", tmp_path / "again", "--quiet")
    assert quiet.stdout == ""
    again = json.loads((tmp_path / "again" / "summary.json").read_bytes())
    assert again["evaluation"] == summary["evaluation"]
    refused = evopt("evaluate", scenario, "--stations", stations, "-o", stations.parent, status=2)
    assert "overwrite" in refused.stderr


def test_the_evs_that_demand_writes_give_the_same_plan(toml, tmp_path):
    decomposed = ("--set", "plan.model=decomposed", "--set", "evaluation.days=0", "--no-report")
    evopt("demand", toml, "-o", tmp_path / "demand")
    evopt("plan", toml, "-o", tmp_path / "a", *decomposed)
    listed = f"demand.evs={tmp_path / 'demand' / 'evs.csv'}"
    evopt("plan", toml, "-o", tmp_path / "b", *decomposed, "--set", listed)
    for name in ("stations.csv", "evs.csv", "profile.csv"):
        assert contents(tmp_path / "a")[name] == contents(tmp_path / "b")[name]


def test_traffic_is_reused_for_other_chargers_and_refused_for_other_trips(toml, tmp_path):
    dynamic = ("--set", "traffic.model=dynamic")
    assert "0 stuck" in evopt("traffic", toml, "-o", tmp_path / "traffic", *dynamic).stdout
    plan = (
        "plan",
        toml,
        "--no-report",
        *dynamic,
        "--set",
        "charger.power_kw=150",
        "--set",
        "seed=5",
    )
    reuse = ("--set", f"traffic.reuse={tmp_path / 'traffic'}")
    assert "Simulating" in evopt(*plan, "-o", tmp_path / "a").stderr
    assert "Simulating" not in evopt(*plan, *reuse, "-o", tmp_path / "b").stderr
    assert contents(tmp_path / "a")["evs.csv"] == contents(tmp_path / "b")["evs.csv"]
    evopt(*plan, *reuse, "--set", "demand.daily_trips=9000", "-o", tmp_path / "c", status=2)


def test_the_stages_and_a_plan_share_a_folder_and_nothing_is_lost(toml, tmp_path):
    out, dynamic = tmp_path / "out", ("--set", "traffic.model=dynamic")
    evopt("traffic", toml, "-o", out, *dynamic)
    traffic = contents(out)
    evopt("demand", toml, "-o", out)
    demand = contents(out)
    evopt("plan", toml, "-o", out, "--no-report", *dynamic, "--set", f"traffic.reuse={out}")
    planned = contents(out)
    assert planned["links.csv"] == traffic["links.csv"]
    assert planned["traffic-summary.json"] == traffic["summary.json"]
    assert planned["demand-summary.json"] == demand["summary.json"]
    assert planned["demand-evs.csv"] == demand["evs.csv"]

    (proposal := tmp_path / "proposal.csv").write_bytes(planned["stations.csv"])
    for words in (["demand"], ["traffic"], ["sweep"], ["evaluate", "--stations", proposal]):
        error = evopt(*words, toml, "-o", out, status=2).stderr
        assert "holds the results of `evopt plan`" in error
        assert "Drawing" not in error
    assert contents(out) == planned


def test_an_evaluation_is_replaced_only_by_another(toml, tmp_path):
    out = tmp_path / "out"
    evopt("plan", toml, "-o", tmp_path / "plan", "--no-report")
    for _ in range(2):
        evopt(
            "evaluate", toml, "--stations", tmp_path / "plan/stations.csv", "-o", out, "--no-report"
        )
    assert "`evopt evaluate`" in evopt("demo", "-o", out, status=2).stderr
    assert not (out / "inputs").exists()


def test_sweep_writes_a_row_for_each_run(toml, tmp_path):
    vary = ("--vary", "plan.budget=400000,", "--vary", "evaluation.choice=nearest")
    evopt("sweep", toml, *vary, "--seeds", 2, "-o", tmp_path / "out")
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    assert (table["capital.total"] <= 400_000).tolist() == [True, True, False, False]
    for wrong in ("charger.power_kw=75", "plan.budget=1,000,000"):
        evopt("sweep", toml, "--vary", wrong, "-o", tmp_path / "out", status=2)
    assert pd.read_csv(tmp_path / "out" / "sweep.csv").equals(table)


def test_varied_values_may_hold_commas():
    grid = arguments.grid(["demand.hours=[7,8],[16,18]", "plan.sizing=mmk, two-stage"])
    assert grid == {"demand.hours": [[7, 8], [16, 18]], "plan.sizing": ["mmk", "two-stage"]}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "charger.power=50"], "charger.power_kw"),
        (["--set", "seed"], "--set charger.power_kw=50"),
        (["--set", "demand.od=absent.csv"], "absent.csv"),
        (["--jobs", "0"], "jobs = 0"),
    ],
)
def test_bad_input_is_one_message_and_leaves_earlier_results(toml, tmp_path, words, message):
    out = tmp_path / "out"
    evopt("plan", toml, "-o", out, "--no-report")
    before = contents(out)
    assert message in evopt("plan", toml, "-o", out, *words, status=2).stderr
    assert contents(out) == before


@pytest.mark.parametrize("command", ["traffic", "demand", "plan", "sweep"])
def test_the_output_folder_must_be_named(toml, command):
    assert "--output" in evopt(command, toml, status=2).output


def test_a_blocked_output_folder_is_found_before_the_work(toml):
    error = evopt("plan", toml, "-o", toml / "out", status=2).stderr
    assert "cannot write results" in error
    assert "Drawing" not in error


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    ("stage", "settings"),
    [
        ("Simulating", ["traffic.model=dynamic", "demand.daily_trips=8e6", "traffic.gap=0"]),
        ("together", ["demand.ev_share=1", "plan.days=100", "evaluation.choice=informed"]),
        ("Replaying", ["demand.ev_share=1", "plan.days=1", "evaluation.days=10000"]),
    ],
)
def test_ctrl_c_stops_a_stage_and_writes_nothing(toml, tmp_path, stage, settings):
    command = [sys.executable, "-m", "evopt", "plan", toml, "-o", tmp_path / "out"]
    command += [word for setting in settings for word in ("--set", setting)]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        ExitStack() as end,
    ):
        end.callback(process.kill)  # or a failure here would wait for the whole run
        assert any(stage in line for line in process.stderr)
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=2) == 130
        assert "Traceback" not in process.stderr.read()
    assert not (tmp_path / "out" / "summary.json").exists()


def test_a_plan_is_changed_and_compared_with_what_it_was(toml, tmp_path):
    first, second, out = (tmp_path / name for name in ("first", "second", "compared"))
    evopt("plan", toml, "-o", first, "--no-report")
    stations = pd.read_csv(first / "stations.csv")
    lost = stations.site[0]
    stations[1:].to_csv(keep := tmp_path / "keep.csv", index=False)
    shown = evopt("plan", toml, "-o", second, "--keep", keep, "--exclude", lost).stdout
    assert f"Nothing is built at site {lost}" in shown
    added = pd.read_csv(second / "stations.csv").query("site not in @stations.site")
    assert (
        f"Kept {len(stations) - 1} stations as listed; the search added {len(added)} "
        in " ".join(shown.split())
    )
    assert b"--keep and --exclude again" in contents(second)["scenario.toml"]
    twice = evopt("plan", toml, "-o", second, "--keep", keep, "--keep", keep, status=2)
    assert "--keep is given 2 times" in twice.stderr
    assert "The plan keeps" in (second / "report.html").read_text(encoding="utf-8")

    tables = first / "stations.csv", second / "stations.csv"
    shown = evopt("compare", toml, *tables, "-o", out).stdout
    assert sorted(contents(out)) == sorted([MANIFEST, "scenario.toml", *COMPARISON_FILES])
    summary, *plans = (json.loads(contents(at)["summary.json"]) for at in (out, first, second))
    before, after = (plan["evaluation"]["daily_cost"]["total"] for plan in plans)
    assert summary["cost_change"] == pytest.approx(after - before)
    assert f"${before:,.0f} to ${after:,.0f} a day" in shown
    changes = pd.read_csv(out / "stations.csv", index_col="site").change
    assert changes[lost] == "closed"
    assert set(changes[stations.site[1:]]) == {"same"}


def test_neither_a_comparison_nor_a_plan_overwrites_its_tables(toml, tmp_path):
    evopt("plan", toml, "-o", tmp_path / "plan", "--no-report")
    stations, earlier = tmp_path / "plan" / "stations.csv", contents(tmp_path / "plan")
    for words in (("compare", toml, stations, stations), ("plan", toml, "--keep", stations)):
        refusal = evopt(*words, "-o", tmp_path / "plan", status=2).stderr
        assert "Choose another output folder" in refusal
        assert "Drawing" not in refusal
    assert contents(tmp_path / "plan") == earlier

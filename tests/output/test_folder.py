import errno
import itertools
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.data.results import MANIFEST
from evopt.output import busy_files
from evopt.output.folder import ResultFolder

FIRST = {"summary.json": "1", "stations.csv": "1", "report.html": "1", "inputs/od.csv": "1"}
SECOND = {"summary.json": "2", "stations.csv": "2", "other/evs.csv": "2"}
TRAFFIC = {"summary.json": "t", "skims.omx": "t", "links.csv": "t"}
WRITES = {
    "traffic": TRAFFIC,
    "demand": {"summary.json": "d", "evs.csv": "d"},
    "plan": dict.fromkeys(
        ["summary.json", "stations.csv", "evs.csv", "profile.csv"], '{"model": "integrated"}'
    ),
    "evaluate": dict.fromkeys(
        ["summary.json", "stations.csv", "evs.csv", "profile.csv"], '{"model": "given"}'
    ),
    "sweep": {"sweep.csv": "s", "report.html": "s"},
}


def run(folder, files, inputs=(), command="plan"):
    with ResultFolder(folder, command, inputs=inputs).replacing() as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_second_run_replaces_the_first_and_nothing_else(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    run(tmp_path, FIRST)
    run(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"notes.txt": "mine"}
    assert not (tmp_path / "inputs").exists()


def test_checking_leaves_nothing_behind(tmp_path):
    ResultFolder(tmp_path / "new" / "deep", "plan", inputs=[]).check(FIRST)
    ResultFolder(tmp_path, "plan", inputs=[]).check(FIRST)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("folder", ["file", "file/below"])
def test_a_file_is_no_folder(tmp_path, folder):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(InputError, match="a file is in the way"):
        ResultFolder(tmp_path / folder, "plan", inputs=[]).check(FIRST)
    assert contents(tmp_path) == {"file": "mine"}


def test_an_unwritable_folder_is_found_by_the_check(tmp_path, monkeypatch):
    def refuse(*_):  # Permission bits would not stop a test that runs as root.
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match=r"Permission denied.*Choose a folder"):
        ResultFolder(tmp_path, "plan", inputs=[]).check(FIRST)


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
def test_an_input_is_never_overwritten(tmp_path, link):
    out = tmp_path / "out"
    run(out, FIRST)
    source = out / "stations.csv"
    if link:
        link(source := tmp_path / "proposal.csv", out / "stations.csv")
    with pytest.raises(InputError, match="this run's input"):
        ResultFolder(out, "plan", inputs=[source]).check(SECOND)
    with pytest.raises(InputError, match="this run's input"):
        run(out, SECOND, [source])
    assert contents(out) == FIRST


def test_an_earlier_result_stays_while_it_is_an_input(tmp_path):
    run(tmp_path, FIRST)
    run(tmp_path, SECOND, [tmp_path / "inputs/od.csv"])
    assert contents(tmp_path) == SECOND | {"inputs/od.csv": "1"}
    run(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND


@pytest.mark.parametrize("name", ["stations.csv", "inputs"])
def test_a_file_that_we_did_not_write_is_refused(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name}, which may be your own"):
        ResultFolder(tmp_path, "plan", inputs=[]).check(FIRST)
    assert contents(tmp_path) == {name: "mine"}


def test_an_edited_scenario_becomes_the_users(tmp_path):
    run(tmp_path, {"scenario.toml": "seed = 1"})
    run(tmp_path, {"scenario.toml": "seed = 2"})
    (tmp_path / "scenario.toml").write_text("seed = 3")
    with pytest.raises(InputError, match="your own"):
        run(tmp_path, {"scenario.toml": "seed = 4"})
    run(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"scenario.toml": "seed = 3"}


def test_an_edited_template_becomes_the_users(tmp_path):
    folder = ResultFolder(tmp_path, "demo", inputs=[])
    with folder.replacing() as staging:
        (staging / "zones.csv").write_text("generated")
    folder.check(["zones.csv"])
    (tmp_path / "zones.csv").write_text("mine")
    with pytest.raises(InputError, match="your own"):
        folder.check(["zones.csv"])


@pytest.mark.parametrize("seals_only", [False, True])
@pytest.mark.parametrize(("first", "second"), list(itertools.product(WRITES, repeat=2)))
def test_no_command_removes_the_results_of_another(tmp_path, first, second, seals_only):
    run(tmp_path, old := WRITES[first], command=first)
    if seals_only:
        (tmp_path / MANIFEST).write_text(json.dumps(dict.fromkeys(old, "")))
    new = dict.fromkeys(WRITES[second], "new")
    if first == second:
        run(tmp_path, new, command=second)
        assert contents(tmp_path) == new
    elif first in ("traffic", "demand"):
        kept = {f"{first}-{name}" if name in new else name: text for name, text in old.items()}
        for _ in range(2):
            run(tmp_path, new, command=second)
            assert contents(tmp_path) == kept | new
    else:
        with pytest.raises(InputError, match=f"`evopt {first}`.*Choose another"):
            ResultFolder(tmp_path, second, inputs=[]).check(new)
        with pytest.raises(InputError, match=f"`evopt {first}`"):
            run(tmp_path, new, command=second)
        assert contents(tmp_path) == old


def test_a_stage_replaces_its_own_files_under_their_new_names(tmp_path):
    run(tmp_path, TRAFFIC, command="traffic")
    with recording() as journal:
        run(tmp_path, WRITES["demand"], command="demand")
    assert "Its summary.json is now traffic-summary.json" in journal.warnings[0]
    run(tmp_path, again := {"summary.json": "new", "skims.omx": "new"}, command="traffic")
    assert contents(tmp_path) == again | {"evs.csv": "d", "demand-summary.json": "d"}


def test_nothing_is_set_aside_over_a_users_file(tmp_path):
    run(tmp_path, TRAFFIC, command="traffic")
    (tmp_path / "traffic-summary.json").write_text("mine")
    with pytest.raises(InputError, match=r"traffic-summary\.json, which may be your own"):
        ResultFolder(tmp_path, "plan", inputs=[]).check(FIRST)


def test_a_folder_is_free_once_its_results_are_moved_away(tmp_path):
    run(tmp_path, WRITES["plan"])
    for name in WRITES["plan"]:
        (tmp_path / name).unlink()
    run(tmp_path, TRAFFIC, command="traffic")
    assert contents(tmp_path) == TRAFFIC


def test_a_manifest_cannot_remove_files_elsewhere(tmp_path):
    (mine := tmp_path / "mine.csv").write_text("mine")
    run(tmp_path / "out", {})
    (tmp_path / "out" / MANIFEST).write_text(json.dumps({"../mine.csv": "", str(mine): ""}))
    run(tmp_path / "out", SECOND)
    assert mine.read_text() == "mine"


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(TypeError):
        run(tmp_path / "out", {"stations.csv": "1", "evs.csv": None})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("fault", "seen", "message"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (OSError(errno.ENOSPC, "No space left on device"), InputError, "Free some disk space"),
    ],
)
@pytest.mark.parametrize("earlier", ["plan", "demand"])
def test_a_fault_at_any_move_restores_the_earlier_run(
    tmp_path, monkeypatch, earlier, fault, seen, message
):
    run(tmp_path, FIRST, command=earlier)
    manifest, replace = (tmp_path / MANIFEST).read_text(), Path.replace
    # Out go all four files, or out and in again the two whose names are needed.
    for failing in range(4 + len(SECOND) + 3):

        def faulty(source, target, moves=itertools.count(), failing=failing):  # noqa: B008
            if next(moves) == failing:
                raise fault
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", faulty)
        with pytest.raises(seen, match=message):
            run(tmp_path, SECOND)
        assert contents(tmp_path) == FIRST
        assert (tmp_path / MANIFEST).read_text() == manifest


@pytest.mark.parametrize("refusals", [2, 100])
def test_on_windows_a_busy_file_is_waited_for_and_then_named(tmp_path, monkeypatch, refusals):
    run(tmp_path, FIRST)
    replace, tries = Path.replace, itertools.count()

    def busy(source, target):
        if source == tmp_path / "stations.csv" and next(tries) < refusals:
            raise PermissionError(errno.EACCES, "In use", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", busy)
    monkeypatch.setattr(busy_files, "WINDOWS", True)
    monkeypatch.setattr(busy_files, "_PAUSES_S", [0] * 3)
    if refusals == 2:
        run(tmp_path, SECOND)
    else:
        with pytest.raises(InputError, match=r"Close any program that has stations\.csv open"):
            run(tmp_path, SECOND)
    assert contents(tmp_path) == (SECOND if refusals == 2 else FIRST)


def test_a_lock_file_that_no_run_holds_keeps_nobody_out(tmp_path):
    (tmp_path / ".evopt-lock").touch()
    run(tmp_path, FIRST)
    assert contents(tmp_path) == FIRST


KILLED = f"""
import os, pathlib, sys
from evopt.output.folder import ResultFolder
moves, replace = iter(range(int(sys.argv[2]))), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: os._exit(9) if next(moves, -1) < 0 else replace(*paths)
with ResultFolder(sys.argv[1], "plan", inputs=[]).replacing() as staging:
    (staging / "other").mkdir()
    for name, text in {SECOND}.items():
        (staging / name).write_text(text)
"""


@pytest.mark.parametrize("kills", [[0], [3], [7], [9], [9, 2], [9, 5]])
def test_the_next_run_undoes_a_swap_or_an_undoing_that_was_killed(tmp_path, kills):
    run(tmp_path, FIRST)
    for moves in kills:
        assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(moves)]).returncode == 9
        visible = {name: text for name, text in contents(tmp_path).items() if name[0] != "."}
        assert len(set(visible.values())) <= 1
        assert visible == FIRST or "summary.json" not in visible
    ResultFolder(tmp_path, "plan", inputs=[]).check(SECOND)
    assert contents(tmp_path) == FIRST


def test_runs_at_the_same_time_do_not_mix(tmp_path):
    runs = [dict.fromkeys([*FIRST, f"{number}.csv"], str(number)) for number in range(6)]
    with ThreadPoolExecutor(len(runs)) as pool:
        list(pool.map(lambda files: run(tmp_path / "out", files), runs))
    assert contents(tmp_path / "out") in runs

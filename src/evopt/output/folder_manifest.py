"""The record of which files in a folder are results, and which command wrote each."""

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from evopt.data.results import MANIFEST
from evopt.output.folder_swap import is_inside

SIMULATION_FILES = ("links.csv", "skims.omx", "trajectories.parquet", "traffic.npz")

# "demo" writes the generated inputs. Its plan is a "plan".
Command = Literal["demo", "traffic", "demand", "plan", "evaluate", "compare", "sweep"]


class Entry(NamedTuple):
    """What the manifest says of one file."""

    command: Command
    seal: str  # a hash if the file is meant to be edited, or else ""

    @classmethod
    def of(cls, command: Command, path: Path) -> "Entry":
        return cls(command, _hash(path) if command == "demo" or path.suffix == ".toml" else "")


def read_manifest(folder: Path) -> dict[str, Entry]:
    """The files that earlier runs wrote here. One whose seal is broken has become the user's."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes()))
        entries = {
            name: Entry(_writer(name, listed, folder), entry)
            if isinstance(entry, str)
            else Entry(*entry)
            for name, entry in listed.items()
        }
    except (FileNotFoundError, TypeError, ValueError):
        return {}
    return {
        name: entry
        for name, entry in entries.items()
        if is_inside(name) and (folder / name).is_file()
        if not entry.seal or entry.seal == _hash(folder / name)
    }


def write_manifest(entries: Mapping[str, Entry], folder: Path) -> None:
    (folder / MANIFEST).write_text(json.dumps(entries), encoding="utf-8")


def command_of_model(model: str) -> Command:
    """Which command gives a summary with this `model`."""
    return "evaluate" if model == "given" else "plan"


def _writer(name: str, listed: Collection[str], folder: Path) -> Command:
    """A manifest may hold seals alone. Its files are then one run's, and perhaps a simulation's."""
    if name in SIMULATION_FILES:
        return "traffic"
    if "sweep.csv" in listed:
        return "sweep"
    if "stations.csv" in listed and "profile.csv" in listed:
        with suppress(OSError, LookupError, TypeError, ValueError):
            return command_of_model(json.loads((folder / "summary.json").read_bytes())["model"])
        return "plan"
    if "summary.json" in listed:
        return "demand" if "evs.csv" in listed else "traffic"
    return "demo"


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()

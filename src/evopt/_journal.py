"""The one channel for progress, warnings and assumptions.

Everything goes to the logger "evopt", which the command line renders and a host can silence. It is
also kept in the current run's journal, which is per thread so that two runs do not mix.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from uuid import UUID, uuid4

LOGGER_NAME = "evopt"


@dataclass
class Journal:
    """What one run has said and how long its stages took, for its summary."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    # Each stage's name and seconds, under an id, so that one which is absorbed twice counts once.
    stages: dict[UUID, tuple[str, float]] = field(default_factory=dict)
    quiet: bool = False

    @property
    def seconds(self) -> dict[str, float]:
        """By the name of the stage."""
        totals: dict[str, float] = {}
        for name, seconds in self.stages.values():
            totals[name] = totals.get(name, 0.0) + seconds
        return totals

    def absorb(self, other: "Journal") -> None:
        self.warnings += [text for text in other.warnings if text not in self.warnings]
        self.assumptions += [text for text in other.assumptions if text not in self.assumptions]
        self.stages |= other.stages


_current: ContextVar[Journal | None] = ContextVar("evopt_journal", default=None)


@contextmanager
def recording(*, quiet: bool = False) -> Iterator[Journal]:
    """Collect what this thread says. Worker threads are not heard: speak from the caller."""
    journal = Journal(quiet=quiet or _journal().quiet)
    token = _current.set(journal)
    try:
        yield journal
    finally:
        _current.reset(token)


def _journal() -> Journal:
    return _current.get() or Journal()


def _log(level: int, text: str) -> None:
    if not _journal().quiet:
        logging.getLogger(LOGGER_NAME).log(level, text)


def include(journal: Journal) -> None:
    """Add what an earlier stage said to the current journal, without logging it again."""
    _journal().absorb(journal)


def progress(text: str) -> None:
    _log(logging.INFO, text)


def warn(text: str) -> None:
    """Something that the user should look into, in a full sentence."""
    if text not in _journal().warnings:
        _journal().warnings.append(text)
        _log(logging.WARNING, text)


def assume(text: str) -> None:
    """A default or an inference that stood in for missing data, in a full sentence."""
    if text not in _journal().assumptions:
        _journal().assumptions.append(text)
        _log(logging.DEBUG, text)


@contextmanager
def stage(name: str, doing: str) -> Iterator[None]:
    """Announce a stage and add its time to `seconds[name]`."""
    progress(doing)
    started = time.perf_counter()
    yield
    _journal().stages[uuid4()] = name, time.perf_counter() - started

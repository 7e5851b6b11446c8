"""What one pass over a scenario's files finds: problems, inferred settings and the files."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import listing

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Finding:
    """A setting that the files point to. `evopt init` writes it down with its reason."""

    key: str
    value: Any
    reason: str
    confirm: bool = False  # the evidence is weak or mixed


@dataclass
class Reading:
    """Passed to every reader, to collect problems and guesses so that all are told together."""

    problems: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    when_done: list[Callable[[], None]] = field(default_factory=list)  # tell what went unread
    generated: bool = False
    quiet: bool = False  # about findings, for a caller that presents them itself

    def attempt(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Run a step, keeping its problems for later so that the user hears them all at once."""
        try:
            return step(*args, **kwargs)
        except InputError as error:
            self.problems += error.problems
            return None

    def failure(self) -> InputError:
        return InputError(*dict.fromkeys(self.problems))

    def finish(self) -> None:
        while self.when_done:
            self.when_done.pop(0)()

    def infer(self, key: str, value: str | bool, reason: str, *, confirm: bool = False) -> None:
        """Record a value that stands in for a setting which the user left out."""
        self.findings.append(Finding(key, value, reason, confirm))
        shown = str(value).lower() if isinstance(value, bool) else f'"{value}"'
        if self.quiet:
            return
        if confirm:
            warn(f"Took {key} = {shown}: {reason}. Confirm it by setting that key.")
        else:
            assume(f"Took {key} = {shown}: {reason}.")


def tell_of_unused(name: str, kind: str, unused: list[str]) -> None:
    """Each by name, unless there are so many that nobody would read them."""
    if unused:
        shown = listing(unused, 40 if len(unused) <= 40 else 10)
        assume(f"Not used in {Path(name).name}: the {kind} {shown}.")

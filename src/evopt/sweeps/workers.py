"""Where a sweep's steps run: on this machine through joblib, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from joblib import Parallel, delayed

from evopt._core.stopping import supervising
from evopt.sweeps.cluster import Calls, connect
from evopt.sweeps.tasks import Record


class Workers(Protocol):
    """Runs steps side by side. Each takes its number of threads as a last argument."""

    width: int

    def share(self, value: object) -> object:
        """A handle to pass to steps in place of a large value."""

    def start(self, step: Callable[..., object], calls: Calls) -> list[object]:
        """Handles to the calls' results."""

    def collect(self, step: Callable[..., Record], calls: Calls) -> Iterator[tuple[int, Record]]:
        """Each call's position and result, as it finishes."""


class LocalThreads:
    """Threads, because the kernels release the GIL and the arrays then need no copying."""

    def __init__(self, jobs: int) -> None:
        self.width = jobs

    def share(self, value: object) -> object:
        return value

    def start(self, step: Callable[..., object], calls: Calls) -> list[object]:
        results = dict(self.collect(step, calls))
        return [results[position] for position in range(len(calls))]

    def collect(self, step: Callable[..., Any], calls: Calls) -> Iterator[tuple[int, Any]]:
        workers = max(1, min(self.width, len(calls)))
        # Naming the backend overrules a host's `parallel_config`, which may ask for processes.
        parallel = Parallel(
            workers, backend="threading", batch_size=1, return_as="generator_unordered"
        )
        with supervising() as stoppable:
            yield from parallel(
                delayed(stoppable(_numbered))(position, step, *call, self.width // workers)
                for position, call in enumerate(calls)
            )


@contextmanager
def open_workers(scheduler: str | None, jobs: int) -> Iterator[Workers]:
    if scheduler is None:
        yield LocalThreads(jobs)
    else:
        with connect(scheduler) as cluster:
            yield cluster


def _numbered(position: int, step: Callable[..., object], *arguments: object) -> tuple[int, object]:
    return position, step(*arguments)
